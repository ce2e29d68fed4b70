"""How a party reaches a host: a store on this machine, or a server. Neither is trusted.

Read `interface` first. `wire` is what client and server agree on.
"""
