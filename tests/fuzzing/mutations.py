"""Ways to damage bytes, JSON, zips and cells a little, so that most of each is still read."""

import io
import json
import re
import zipfile
from copy import deepcopy
from decimal import Decimal

from bidproof.sheets.grid import Merge, Number, Unusable

JUNK = [
    *(
        b"",
        b"\0",
        b"\xff",
        b"\n",
        b'"',
        b",",
        b";",
        b"[" * 3000,
        b"null",
        b"-",
        b"<",
        b"&",
        b"1" * 5000,
    ),
    *(
        b"NaN",
        b"1e999999",
        b"1e-400",
        b"\\ud800",
        b"\xef\xbb\xbf",
        "٣½²€".encode(),
        b"=A1",
        b"0",
        b".",
    ),
]
VALUES = [
    *(None, True, 0, -1, 2**70, 1.5, "", "0", "-1", "x", "\ud800", "9" * 15, "0." + "0" * 23 + "1"),
    *(
        [],
        {},
        [[]],
        {"": None},
        "a" * 200,
        "1e9",
        10**12,
        "split 0 1e999",
        "empty",
        "bound 0 1e999",
    ),
]
WORDS = [
    "yes",
    "all",
    "total",
    "no bid",
    "40%",
    "1,000",
    "€5",
    "per 100",
    "price 100+",
    "a, b",
    "-",
]
FORMATS = ["General", "0%", "0.00", "00000", '0 "kg"', "[$€-407]0", "0.0E+00", ";;", "[>1]0;0"]


def of_bytes(data, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        spans = [m.span() for m in re.finditer(rb"[0-9.]+|[a-zA-Z_-]+", data)] or [(0, 0)]
        at = chance.randrange(len(data) + 1)
        start, end = chance.choice([chance.choice(spans), (at, at + chance.choice([0, 1, 40]))])
        other = data[slice(*chance.choice(spans))]
        data = data[:start] + chance.choice([other, chance.choice(JUNK)]) + data[end:]
    return data


def of_value(value, chance, whole=None):
    """The same JSON with one value, at any depth, replaced, dropped or doubled."""
    whole = value if whole is None else whole
    if not isinstance(value, dict | list) or not value or chance.random() < 0.06:
        return chance.choice(VALUES) if chance.random() < 0.5 else _alike(value, whole, chance)
    value = value.copy()
    step = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if (roll := chance.random()) < 0.05:
        del value[step]
    elif roll < 0.1 and isinstance(value, list):
        value.append(value[step])
    else:
        value[step] = of_value(value[step], chance, whole)
    return value


def _alike(value, whole, chance):
    """One that is likely to pass for the right type, and so to reach the checks behind that."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + chance.choice([-1, 1, 1000])
    if isinstance(value, str) and re.fullmatch(r"[0-9.]{1,20}", value):
        return chance.choice(["0", "0.5", "1", "7", "100", "9" * 15, f"{value}1"])
    if isinstance(value, str) and " " in value:
        return of_bytes(value.encode(), chance).decode(errors="replace")
    return chance.choice([one for one in _within(whole) if type(one) is type(value)])


def _within(value):
    yield value
    if isinstance(value, dict | list):
        for one in value.values() if isinstance(value, dict) else value:
            yield from _within(one)


def of_json(data, chance):
    if chance.random() < 0.3:
        return of_bytes(data, chance)
    return json.dumps(of_value(json.loads(data), chance)).encode()


def of_zip(data, chance):
    if chance.random() < 0.1:
        return of_bytes(data, chance)
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        names = old.namelist()
        with_cells = [name for name in names if "worksheets/" in name or name == "content.xml"]
        victim = chance.choice(names + with_cells * 8)
        for name in names:
            new.writestr(
                name, of_bytes(old.read(name), chance) if name == victim else old.read(name)
            )
    return out.getvalue()


def of_sheets(sheets, chance):
    """A workbook as it is once opened, since most damage to its XML ends the reading there."""
    sheets = deepcopy(sheets)
    for _ in range(chance.choice([1, 1, 2, 4])):
        sheet = chance.choice([one for one in sheets if one.rows] or sheets)
        number, row = chance.choice([*sheet.rows.items()] or [(1, {1: "x"})])
        column = chance.choice([*row, max(row) + 1])
        others = [cell for one in sheet.rows.values() for cell in one.values()] or ["x"]
        stored = Decimal(chance.choice(["0", "-1", "0.5", "3", "1e15", "1e300", "1e-30"]))
        odd = [Number(stored, chance.choice(FORMATS)), Unusable("holds the error #N/A")]
        if (roll := chance.random()) < 0.1:
            row = {}
        elif roll < 0.2:
            number = chance.choice([number + 1, max(sheet.rows, default=0) + 1])
        elif roll < 0.25:
            sheet.merged.append(Merge(number, column, number, column + 2))
        elif roll < 0.4:
            row = {at: cell for at, cell in row.items() if at != column}
        else:
            row = row | {column: chance.choice(chance.choice([others, others, odd, odd, WORDS]))}
        rows = sheet.rows | {number: dict(sorted(row.items()))}
        sheet.rows = {n: rows[n] for n in sorted(rows) if rows[n]}
        sheet.widths = {n: max(sheet.widths.values()) for n in sheet.rows if sheet.widths}
    return sheets
