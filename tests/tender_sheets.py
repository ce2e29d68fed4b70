"""A tender's bid sheets as suppliers might fill them in, sound or not, drawn from a seed."""

import csv
import io

import openpyxl

import bidproof

TERMS = bidproof.Tender.model_validate(
    {
        "rates": {"EUR": "1.1", "CAD": "0.73"},
        "items": [
            {"id": "pump", "volume": 3, "description": "Pump, 1.5 kW", "load": 20, "max_volume": 9},
            {"id": "valve", "volume": 40, "ceiling_price": 900, "tags": ["small", "a, b"]},
            {"id": "00123", "volume": 5000, "step": 10, "unit": "kg", "tags": ["small"]},
            {"id": "1.10", "volume": "2.5", "step": 0, "unit": "box of 100"},
            {"id": "Köln–Łódź", "volume": 1200, "unit": "load"},
            {"id": "total station", "volume": 1},
            {"id": "__proto__", "volume": 7},
        ],
    }
)
_PRICE = ["Unit Price", "price (USD per unit)", "price €", "Preis", "price per 100", "net price"]
_PRICE += ["price 1", "price 1-9", "your price (CA$)", "price/kg", "price per month", "price old"]
_ODD = ["7,25", "1.000", "1,250", "1 000", "$5", "5,-", "€7.50", "5 per 100", "-", "no bid", "5%"]
_ODD += ["(5)", "9*", "0", "1e2", "७", "TBC", "CAD 8", "1,234.50", "0.1234567890123456789", "=A1"]
_COLUMNS = {
    "min_quantity": [0, 2, 10, 20, 100, "10 pcs"],
    "max qty": [5, 30, 10000],
    "pack": [10, 20, 50, 0],
    "capacity": [1, 100, "100", "5 per week"],
    "lot": ["Set", "set", "Süd", "pump", 12],
    "group": ["g", "g", "h"],
    "tier": [1, 1, 2, "Tier 2", 3],
    "pool_capacity": [10, 500, "5 t", "5 kg"],
    "pool_items": ["small", "pump; VALVE", '"a, b", pump', "a, b", "all", "smal", ","],
    "rebate": ["3%", 0.05, 3],
    "rebate %": [3, 0.5, "2%"],
    "rebate_from": [500, "€500", "$1,000.00"],
    "currency": ["EUR", "eur", "€", "USD", "$", "GBP"],
    "per": [1, 100, "1,000", 3, "each"],
    "unit": ["pcs", "kg", "box", "unit"],
    "discount %": [0, 10, "2.5%", "-"],
    "cost (per unit, private)": [1, "612.34", "€2"],
    "markup (private)": ["8%", "8%", 8],
    "min_profit": [0, 5],
    "floor": ["profit", "Line"],
    "volume": [3, "40"],
    "annual volume": [3, "5,000"],
    "description": ["Pump, 1.5 kW", "a substitute"],
    "note": ["hello", "per 100", "incl VAT", "in EUR", "withdrawn", "freight extra"],
    "supplier": ["Ash", "ash", "Birch"],
    "rank": [1, "x"],
    "standing price": [9, "n/a"],
    "price 100+": [4, 5, 90],
    "price ≥ 1,000": [3, "2.5"],
    "price 2": [4, 6],
    "qty 2": [10, 20],
    "lead time": ["3 weeks"],
}
_PARTNERS = {"rebate": "rebate_from", "rebate %": "rebate_from", "pool_items": "pool_capacity"}
_PARTNERS |= {"price 2": "qty 2", "qty 2": "price 2", "rebate_from": "rebate", "tier": "lot"}
_AROUND = ["Our quote", "All prices in EUR", "Prices in GBP", "Prices per 100", "Note: plus VAT"]
_AROUND += ["Volumes per month", "This sheet is for a first quote", "We look forward to your order"]
_AROUND = [[text] for text in _AROUND] + [[], ["Total", 30], ["item", "price"], ["", "EUR"]]
_FORMATS = ["0.00", "00000", '#,##0.00 "€"', "[$$-1009]0", "0%", "0.0E+00", "d-mmm", "0-00", "0,"]


def drawn_rows(chance):
    pick, roll = chance.choice, chance.random
    names = chance.sample(list(_COLUMNS), pick([0, 1, 1, 2, 2, 3, 5]))
    names += [_PARTNERS[x] for x in names if _PARTNERS.get(x, x) not in names and roll() < 0.9]
    rows = [[pick(["item", "Lane"]), pick(_PRICE) if roll() < 0.25 else "price", *names]]
    items = [*TERMS.item, "PUMP", 123, 1.1]
    for item in chance.choices(chance.sample(items, 4), k=pick([1, 2, 2, 3, 4])):
        price = pick(_ODD) if roll() < 0.15 else pick([7, 7.25, 9, 30, 850.5, ""])
        is_filled = roll() < 0.75
        rows.append([item, price, *(pick(_COLUMNS[x]) if is_filled else "" for x in names)])
    for _ in range(pick([0, 0, 0, 1, 2])):
        rows.insert(pick([0, 0, len(rows), chance.randrange(len(rows))]), pick(_AROUND))
    return rows


def drawn_csv(chance):
    writer = csv.writer(text := io.StringIO(), delimiter=chance.choice(",,;\t"))
    writer.writerows(drawn_rows(chance))
    encodings = [*["utf-8"] * 8, "utf-8-sig", "utf-16", "cp1252", "cp1250", "gbk"]
    return text.getvalue().encode(chance.choice(encodings), "replace")


def drawn_workbook(chance):
    sheet = (book := openpyxl.Workbook()).active
    for row in drawn_rows(chance):
        sheet.append([None if cell == "" else cell for cell in row])
    for cell in (cell for row in sheet.rows for cell in row if chance.random() < 0.1):
        cell.number_format = chance.choice(_FORMATS)
    if chance.random() < 0.2:
        sheet.merge_cells(chance.choice(["C2:C3", "A1:B1", "A2:A3"]))
    book.save(data := io.BytesIO())
    return data.getvalue()
