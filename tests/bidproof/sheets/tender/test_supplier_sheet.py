"""A tender's bid sheet: as a supplier fills it in, in every stage, and as a buyer sends it out."""

import csv
import json
from decimal import Decimal

import openpyxl
import pytest

import bidproof
from bidproof.files.bid_sheets import read_returned, write_blank_sheets
from bidproof.files.reading import bids_from
from bidproof.markets.kinds import presentation_of
from bidproof.sheets.bid_sheet import Expected, bid_table
from bidproof.sheets.writing import csv_bytes, workbook_bytes
from rules.markets.tender.offers import TenderOffer
from tests.conftest import ROOT
from tests.stories import key_of
from tests.tiny_tenders import bid, tiny

EQUIPMENT = bidproof.read_scenario(ROOT / "tests/data/equipment.json")
TERMS = bidproof.Tender.model_validate(
    {
        "rates": {"EUR": "1.1"},
        "items": [
            {"id": "pump", "volume": 3, "baseline_price": 7777},
            {"id": "valve", "volume": 40, "ceiling_price": 110, "tags": ["small"]},
            {"id": "00123", "volume": 5000, "reserve_price": "8.888", "step": 10},
        ],
        "suppliers": [{"id": "Ash", "quality": "73.25"}, {"id": "B/irch", "quality": "91.75"}],
        "quality_weight": "0.2",
        "feedback": "price-to-beat",
    }
)


def read(text, **expected):
    warnings = []
    quote = bids_from(text.encode(), "sheet", Expected(TERMS, **expected), warnings.append)
    return quote.offer(), warnings


def cells(path):
    if path.suffix == ".csv":
        return list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    return [list(row) for row in openpyxl.load_workbook(path).active.values]


def by_item(path):
    rows = cells(path)
    header = next(row for row in rows if row[0] == "item")
    names = [name.split(" (")[0] for name in header]
    return {row[0]: dict(zip(names, row, strict=True)) for row in rows[rows.index(header) + 1 :]}


def fill(path, column="price", **values):
    rows = cells(path)
    header = next(row for row in rows if row[0] == "item")
    at = [name.split(" (")[0] for name in header].index(column)
    if path.suffix == ".csv":
        for row in (row for row in rows if row[0] in values):
            row[at] = values[row[0]]
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    else:
        book = openpyxl.load_workbook(path)
        for row in (row for row in book.active.rows if row[0].value in values):
            row[at].value = values[row[0].value]
        book.save(path)
    return path


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        ("item,price\npump,7\nvalve,\n00123,No Bid", {"bids": [bid("pump", "pump", 7)]}),
        ("item,price,per\n00123,725,100", {"bids": [bid("00123", "00123", "7.25")]}),
        (
            "item,price,pack,max qty,capacity\nvalve,9,5,30,35",
            {
                "bids": [bid("valve", "valve", 9, pack=5, max_quantity=30)],
                "capacity": {"valve": 35},
            },
        ),
        *(
            (
                text,
                {
                    "bids": [
                        {
                            "id": "valve",
                            "tiers": [
                                {"valve": {"price": 9}},
                                {"valve": {"price": 8, "min_quantity": 20}},
                            ],
                        }
                    ]
                },
            )
            for text in (
                "item,price,min_quantity\nvalve,8,20\nvalve,9,",
                "item,price,price 20+\nvalve,9,8",
            )
        ),
        (
            "item,price,lot,group\npump,7,Set,g\nvalve,9,set,\npump,8,,g",
            {
                "bids": [
                    {
                        "id": "Set",
                        "group": "g",
                        "tiers": [
                            {
                                "pump": {"price": 7, "min_quantity": 3},
                                "valve": {"price": 9, "min_quantity": 40},
                            }
                        ],
                    },
                    bid("pump", "pump", 8) | {"group": "g"},
                ]
            },
        ),
        (
            'item,price,pool_capacity,pool_items,rebate,rebate_from\npump,7,9,"pump, SMALL",3%,500'
            "\n,,20,,,",
            {
                "bids": [bid("pump", "pump", 7)],
                "pools": [{"items": ["pump", "small"], "capacity": 9}, {"capacity": 20}],
                "rebates": [{"from": 500, "share": "0.03"}],
            },
        ),
        (
            "item,price,rebate,rebate_from\npump,7,1%,100\n,,2%,200\n,,3%,300",  # no total
            {
                "bids": [bid("pump", "pump", 7)],
                "rebates": [{"from": 100 * n, "share": f"0.0{n}"} for n in (1, 2, 3)],
            },
        ),
        *(
            (text, {"bids": [bid("pump", "pump", 7)], "currency": "EUR"})
            for text in ("item,price,currency\npump,7,eur", "item,price\npump,€7")
        ),
    ],
)
def test_what_a_supplier_types(text, offer):
    assert read(text)[0] == TenderOffer.model_validate(offer)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item,price\npump,7\npump,8", "B3.*second, different price"),
        ("item,price,currency\nvalve,101,EUR", "B2.*above the ceiling of 110"),
        ("item,price,pack\n00123,7,15", "C2.*no multiple of the step"),
        ("item,price,pack\npump,7,0", "C2.*above 0"),
        ("item,price,volume\npump,7,2", "C2.*the buyer's is 3"),
        ("item,price,lot\npump,7,set\nvalve,,set", "B3.*rest of the lot"),
        ("item,price,lot\npump,7,\nvalve,9,pump", "C2.*rename the lot"),
        ("item,price,tier\npump,7,2", "C2.*no tier 1"),
        ("item,price\npump,€7\nvalve,$9", "B3.*one currency"),
        ("item,price,currency\npump,7,GBP", "C2.*GBP"),
        ("item,price,rebate\npump,7,3%", "rebate_from.*is blank"),
        ("item,price,rebate,rebate_from\npump,7,3,100", "C2.*under 100%"),
        ("item,price,pool_capacity,pool_items\npump,7,3,smal", "D2.*did you mean 'small'"),
        ("item" + "".join(f",price {n}+" for n in range(101)) + "\npump,7", "than 100 tiers"),
        ("item,price\npump,-7", "B2.*negative"),
        ("item,price\n,7", "A2.*is blank"),
        ("item,price\npump,no bid", "no price in any row"),
    ],
)
def test_what_is_refused_at_its_cell(text, cause):
    with pytest.raises(bidproof.InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("item,price,min_quantity\npump,7339.02,\npump,733.90,2", "far from tier 1's 7,339.02"),
        ("item,price,min_quantity\npump,7,\npump,14,2", "is it a total"),
        ("item,price\npump,0", "offered for nothing"),
        ("item,price,min_quantity\npump,7,\npump,,2", "is not bid"),
        ("item,price,lot,min_quantity\npump,7,set,0\nvalve,9,set,0", "all or nothing"),
        ("item,price,currency\npump,7,EUR\nvalve,9,", "read in EUR like the rest"),
        ("item,price,min_quantity,capacity\nvalve,7,20,10", "can never win"),
    ],
)
def test_what_draws_a_warning(text, doubt):
    (warning,) = read(text)[1]
    assert doubt in warning


def test_every_asterisk_is_reported():
    (warning,) = read("item,price\npump,7*\nvalve,9*")[1]
    assert "(cell B2): has an asterisk" in warning and warning.endswith("so too in row 3")


DESCRIPTIONS = {"pump": "Pump, 1.5 kW", "valve": "Кран Ø 20 brass", "shim": "1/2", "nut": None}
DESCRIBED = bidproof.Tender(
    items=[{"id": name, "volume": 3, "description": text} for name, text in DESCRIPTIONS.items()]
)
REDESCRIBED = [
    *(
        (f"{item},{text or ''},7".replace("p, 1", "p  1"), "utf-8", False)
        for item, text in DESCRIPTIONS.items()
    ),
    ("pump,PUMP (1.5 kw),7", "utf-8", False),
    ("pump,,7", "utf-8", False),
    ("pump,Another pump,no bid\nnut,,1", "utf-8", False),
    ("shim,02-Jan,7", "utf-8", False),
    ("valve,Кран Ø 20 brass,7", "cp1251", False),
    ("valve,Кран Ø 20 brass,7", "cp1252", False),
    ("pump,Pump 15 kW,7", "utf-8", True),
    ("pump,Pump 1.5 kW (refurbished),7", "utf-8", True),
    ("valve,Труба Ø 20 brass,7", "utf-8", True),
    ("valve,Кран Ø 20 steel,7", "cp1251", True),
    ("shim,1/2 plastic,7", "utf-8", True),
    ("nut,our own brand,7", "utf-8", True),
]


def redescribed(row, encoding):
    return f"item,Description,price\n{row}".encode(encoding, "replace")


@pytest.mark.parametrize(("row", "encoding", "is_changed"), REDESCRIBED)
def test_a_changed_description_draws_a_warning_and_a_saved_one_none(row, encoding, is_changed):
    bids_from(redescribed(row, encoding), "sheet", Expected(DESCRIBED), (warnings := []).append)
    assert ["only the buyer's counts" in one for one in warnings] == [True] * is_changed


def test_items_that_are_not_bid_are_shown_before_signing():
    offer, warnings = read("item,price\npump,7\nvalve,n/a")
    notes = presentation_of(TERMS).offer_table(offer).notes
    assert not warnings and notes == ("No bid for 2 of 3 items: valve, 00123.",)


@pytest.mark.parametrize("seed", [None, *range(25)])
def test_a_rounds_sheet_reads_back_as_the_standing_offer(seed):
    tender = EQUIPMENT if seed is None else bidproof.Tender.model_validate(tiny(seed))
    for name, quote in tender.quotes().items():
        table = bid_table(tender, name, "a" * 64, 1, quote.offer(), quote)
        expected = Expected(tender, name, bids=quote.offer().bid, last=quote.offer())
        for data in [csv_bytes(table)] + [workbook_bytes([table])] * ((seed or 0) < 4):
            back = bids_from(data, "sheet", expected, None)
            assert (back.offer(), back.bids) == (quote.offer(), quote.bids)


@pytest.mark.parametrize(("disclosure", "suffix"), [("confidential", "xlsx"), ("open", "csv")])
def test_an_auction_by_sheets(tmp_path, disclosure, suffix):
    host, warnings = bidproof.connect(tmp_path / "store.db"), []
    buyer, bidders = host.open(TERMS.but(disclosure=disclosure), key_of("buyer")), []
    for name, price in (("Ash", 7339.02), ("B/irch", 7000)):
        buyer.admit(name, key_of(name).public)
        bidders.append(own := host.supplier(key_of(name)))
        own.write_sheet(path := tmp_path / f"{price}.{suffix}")
        own.bid(own.read_bids(fill(path, pump=price, valve=90)))
    buyer.close_round()
    buyer.award()
    (ash := bidders[0]).write_sheet(path := tmp_path / f"round.{suffix}")
    pump = by_item(path)["pump"]
    assert [float(pump[x]) for x in ("standing price", "rank", "you hold")] == [7339.02, 2, 0]
    assert float(pump["price to beat"]) == pytest.approx(7000 * 1.0165 / 1.0535)
    text = str(cells(path))
    assert "1 + 20% × (100 − score)" in text and by_item(path)["00123"]["price"] == "no bid"
    assert not [
        x
        for x in ("7777", "8.888", "91.75", "1.0165", "irch", "7000")
        if x in text.replace(buyer.id, "")
    ]
    ash.read_bids(fill(path, pump=733.9), warn=warnings.append)
    (warning,) = warnings
    assert "733.90 for 'pump' is far from your last price, 7,339.02" in warning
    with pytest.raises(bidproof.RefusedError, match="only prices may change"):
        ash.propose(ash.read_bids(fill(path, pump="no bid")))
    with pytest.raises(bidproof.InputError, match="for the opening"):
        ash.read_bids(tmp_path / f"7339.02.{suffix}")
    ash.update(ash.propose(ash.read_bids(fill(path, pump=6700), warn=warnings.append)))
    bidders[1].pass_round()
    buyer.close_round()
    assert len(warnings) == 1 and ash.standing_offer().prices()["pump"] == ({"pump": 6700},)


def test_sheets_that_a_buyer_sends_out_and_gets_back(tmp_path):
    ash, birch = write_blank_sheets(TERMS.but(disclosure="open"), tmp_path / "out", None)
    text = str(cells(ash))
    assert list(by_item(ash)) == ["pump", "valve", "00123"] and "1 + 20%" in text
    assert not [x for x in ("7777", "8.888", "91.75", "73.25", "irch", "private") if x in text]
    assert openpyxl.load_workbook(ash).active["A11"].number_format == "@"
    with pytest.raises(bidproof.InputError, match="exists already"):
        write_blank_sheets(TERMS, tmp_path / "out", None)
    warnings = []
    name, quote = read_returned(
        fill(birch, pump=7).rename(tmp_path / "our quote.xlsx"), TERMS, warnings.append
    )
    assert (name, quote.offer().prices()) == ("B/irch", {"pump": ({"pump": Decimal(7)},)})
    assert not read_returned(ash, TERMS, warnings.append)[1].bids and not warnings
    (anyone,) = write_blank_sheets(TERMS, tmp_path / "ASH.csv", None)
    assert read_returned(fill(anyone, pump=7), TERMS, None)[0] == "Ash"
    assert read_returned(anyone.rename(tmp_path / " .csv"), TERMS, None)[0] == "no name"


def test_the_commands_with_costs_in_the_sheet(run, tmp_path):
    bidproof.write_scenario(TERMS, tmp_path / "tender.xlsx")
    assert (
        len(run("sheet", "--scenario", "tender.xlsx", "--out", "out", "--json").json["files"]) == 2
    )
    with bidproof.connect(tmp_path / "store.db") as host:
        buyer, own = host.open(TERMS, key_of("buyer")), ["--store", "store.db", "--key", "ash"]
        key_of("ash").save(tmp_path / "ash")
        for name, key in (("Ash", "ash"), ("B/irch", "birch")):
            buyer.admit(name, key_of(key).public)
        run("sheet", "--out", "bid.xlsx", *own)
        fill(fill(tmp_path / "bid.xlsx", pump=800, valve=90), "cost", pump=612.34, valve=50)
        assert "No bid for 1 of 3 items: 00123" in run("bid", "bid.xlsx", "--yes", *own).stderr
        host.supplier(key_of("birch")).bid(read("item,price\npump,700")[0])
        buyer.close_round()
        buyer.award()
        update = run("update", "--costs", "bid.xlsx", "--dry-run", "--json", *own).json
        assert 612.34 < float(update["prices"]["pump"][0]["pump"]) < 700
        assert "612.34" not in buyer.export(tmp_path / "export").read_text() + json.dumps(update)
