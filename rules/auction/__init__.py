"""The state machine: who may say what, and when. It knows no kind of market.

Read `transition` first. `statements` lists what can be said, and `state` what is remembered.
`disclosure` says who may see each entry, and `notices` what a supplier is told in their place.
"""
