"""What the browser pages ask of the server, beside the ledger's own routes.

Read `parts` first: it lists what a page may be shown, and to whom. Each part is made from a
`sight`, which is one reader's view of an auction. Nothing here signs for a party: the server
works a statement out, and the page shows it and signs it.
"""
