"""What everything else is made of: exact numbers, frozen models, errors and signed bytes.

Read `encoding` first: it defines the bytes that are hashed and signed.
"""
