"""The HTTP server. It holds the host's key, and no other.

Read `api` first, then `gate`, which decides who may ask for what. `pages` serves the browser.
`clerk`, `desk` and `searches` run the auctions that name the host as clerk.
"""
