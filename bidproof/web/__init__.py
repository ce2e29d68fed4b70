"""Web pages: their templates, styles and scripts, and what fills them.

Read `overview` first: the report and the live page both show it. The live page's scripts start
at static/app.js, and static/kinds.js lists the kinds of market.
"""
