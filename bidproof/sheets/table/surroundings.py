"""The sheets, columns and comments that a file holds and that are not read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import MAX_COLUMNS, Remarks, Sheet
from bidproof.sheets.table.header import Header
from bidproof.sheets.table.layouts import role_of
from rules.values.models import unknown


def report_unread_sheets(
    sheets: Iterable[Sheet], read: Iterable[Sheet], remarks: Remarks, known: Sequence[str] = ()
) -> None:
    """Warn of each sheet that holds something and is not read. `known` are the names that are."""
    used = set(map(id, read))
    for sheet in sheets:
        if id(sheet) not in used and sheet.rows:
            hint = unknown("sheet", sheet.name, known).partition(" (did you mean ")[2][:-1]
            names = f": the sheets that are read are called {', '.join(known)}" if known else ""
            cause = f"is not read, though it has {len(sheet.rows):,} row(s)"
            remarks.warn(
                f"sheet {sheet.name!r}", cause + (f": did you mean {hint}" if hint else names)
            )


def report_columns(header: Header, lines: list[int]) -> None:
    """Warn of each column that holds something and is not read, unless it is an ordinary one."""
    sheet, remarks = header.sheet, header.remarks
    filled = Counter(chain.from_iterable(map(sheet.rows.__getitem__, lines)))
    absent = [name for name in header.layout.columns if name not in header.at]
    near = {header.nearest(name, 0.75): name for name in absent}
    for at, text in unread_columns(header, lines).items():
        if (role_of(text) or ("",))[0] not in ("note", "ordinary"):
            row = header.row if text else next(n for n in lines if at in sheet.rows[n])
            hint = f": did you mean {near[text]!r}?" if text in near else ""
            cause = f"is not read, though it is filled in {filled[at]:,} row(s){hint}"
            remarks.warn(header.place_at(row, at), cause)
    for name, at in header.at.items():
        words = [word for word in header.words.get(name, ()) if word not in v.FILLERS]
        if at in filled and at in sheet.hidden_columns:
            remarks.warn(header.place(header.row, name), "is hidden, but is read")
        if at in filled and words and not header.is_number(name):
            cause = f"has {' '.join(words)[:60]!r} in its header, which is ignored"
            remarks.warn(header.place(header.row, name), cause)
    for (row, at), comment in sheet.comments.items():
        remarks.warn_rows(
            header.place_at(row, at), "has a comment, which is not read", repr(comment[:120])
        )


def unread_columns(header: Header, lines: list[int]) -> dict[int, str]:
    """Those that hold something, with any header."""
    filled = set[int]().union(*map(header.sheet.rows.__getitem__, lines))
    unread, titles = filled - {*header.at.values(), *header.beside.values()}, header.others()
    return {at: titles.get(at, "") for at in sorted(unread)[:MAX_COLUMNS]}
