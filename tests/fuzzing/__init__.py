"""Mutates real input, and feeds it to every reader. Each must succeed or raise our own error.

Read `targets` first. A target is a method that takes a seeded `chance`: in `files` for what users
write, `evidence` for what is signed, `routes` for requests, and `page` for the browser's readers.
"""
