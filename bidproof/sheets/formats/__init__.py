"""The kinds of file that spreadsheets are saved as, each read into the sheets of `grid`.

Read `workbooks` first: it tells a file's kind from its bytes. `cells` has what all the readers
share, and `xml_parts` what .xlsx and .ods do. CSV has no such structure, and is in `delimited`.
"""
