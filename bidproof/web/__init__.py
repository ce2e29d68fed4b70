"""Web pages: their templates, styles and scripts, and what fills them.

Read `overview`, then `award`: the report and the live page show both. The live page's scripts start
at static/app.js, and static/kinds.js lists the kinds of market.
"""
