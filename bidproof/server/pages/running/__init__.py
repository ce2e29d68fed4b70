"""What the buyer's page asks of the server once an auction is open.

Read `routes` first. `situation` says what there is to do now, and `proposals` and `steps` what the
buyer would sign to do it. The decisions are those of `bidproof.parties`, as on the command line.
"""
