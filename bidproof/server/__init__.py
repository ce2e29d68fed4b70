"""The HTTP server. It holds the host's key, and no other.

Read `api` first, then `gate`, which decides who may ask for what. `page_routes` and `live_page`
serve the browser. `clerk`, `desk` and `searches` run the auctions that name the host as clerk.
"""
