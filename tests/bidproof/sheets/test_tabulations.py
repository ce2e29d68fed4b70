"""Each layout holds the same quotes, so each must give the same tender."""

from decimal import Decimal

import openpyxl
import pytest
from openpyxl.styles import Font

import bidproof
from bidproof.files.reading import read_with_account

VOLUMES = [10, 4]
PRICES = {"Ash": [2.5, 30], "Birch": [3, 25]}
PLAIN = "Item,Qty,Ash,Birch\npen,10,2.50,3\nink,4,30,25\n"
PAIRS = "pen,10,2.50,25,3,30\nink,4,30,120,25,100\n"
TWO_ROWS = ",,Ash,,Birch,\nItem,Qty,Unit price,Total,Unit price,Total\n"
LONG = "Item,Quantity,Bidder,Unit price\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "quotes"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_with_account(path, None)

    return read


def prices(tender):
    own = {s.id: {b.id: b.tiers[0][b.id].price for b in s.bids} for s in tender.suppliers}
    return {name: [x.get(item.id) for item in tender.items] for name, x in own.items()}


def volumes(tender):
    return [item.volume for item in tender.items]


SAME = {
    "plain": PLAIN,
    "semicolons": "Artikel;Menge;Ash;Birch\npen;10;2,50 €;3,00 €\nink;4;30,00 €;25,00 €\n",
    "names above": TWO_ROWS + PAIRS + "Total,,,145,,130\n",
    "names in the header": "Item,Qty,Ash,,Birch,\n,,Unit price,Total,Unit price,Total\n" + PAIRS,
    "names over the second": ",,,Ash,,Birch\nItem,Qty,Rate,Amount,Rate,Amount\n" + PAIRS,
    "one row": "Item,Qty,Ash Unit Price,Ash Total,Birch Unit Price,Birch Total\n" + PAIRS,
    "brackets": "Item,Qty,Ash (Unit Price),Ash (Extension),Birch (Unit Price),Birch (Extension)\n"
    + PAIRS,
    "kind first": "Item,Qty,Price - Ash,Total - Ash,Price - Birch,Total - Birch\n" + PAIRS,
    "kind first, unmarked": "Item,Qty,Price Ash,Total Ash,Price Birch,Total Birch\n" + PAIRS,
    "price per unit": "Vendor:,,Ash,,Birch,\nItem,Qty,Price/Unit,Ext.,Price/Unit,Ext.\n" + PAIRS,
    "summed quantities": TWO_ROWS + PAIRS + "Subtotal office,14,,145,,130\n",
    "unlabelled pairs": "Item,Qty,Ash,,Birch,\n" + PAIRS,
    "name then total": "Item,Qty,Ash,Total,Birch,Total\n" + PAIRS,
    "unit and total": ",,Ash,,Birch,\nItem,Qty,Unit,Total,Unit,Total\n" + PAIRS,
    "cost twice": ",,Ash,,Birch,\nItem,Qty,Unit Cost,Cost,Unit Cost,Cost\n" + PAIRS,
    "stacked": ",,Ash,,Birch,\nItem,Est.,Unit,Total,Unit,Total\nNo.,Qty,Price,Price,Price,Price\n"
    + PAIRS,
    "addresses": "Town of Elm,,,,Date: 4 May,\n,,Bidder 1,,Bidder 2,\n,,Ash,,Birch,\n"
    ",,1 High St,,2 Low Rd,\n,,Elm,,Elm,\nItem,Qty,Unit price,Total,Unit price,Total\n" + PAIRS,
    "names under": "Item,Qty,Unit prices,\n,,Ash,Birch\npen,10,2.50,3\nink,4,30,25\n",
    "brands": ",,Ash,,,Birch,,\nItem,Qty,Brand,Unit price,Total,Brand,Unit price,Total\n"
    "pen,10,X,2.50,25,Y,3,30\nink,4,X,30,120,Y,25,100\n",
    "extensions apart": "Item,Qty,Ash,Birch,Ash,Birch\npen,10,2.50,3,25,30\nink,4,30,25,120,100\n",
    "header again": TWO_ROWS + "pen,10,2.50,25,3,30\n" + TWO_ROWS + "ink,4,30,120,25,100\n",
    "labels again": TWO_ROWS
    + "pen,10,2.50,25,3,30\nItem,Qty,Unit price,Total,Unit price,Total\nink,4,30,120,25,100\n",
    "other order": "Item,Qty,Ash,Birch\npen,10,2.50,3\nItem,Qty,Birch,Ash\nink,4,25,30\n",
    "a page each": "Item,Qty,Ash\npen,10,2.50\nink,4,30\nItem,Qty,Birch\npen,10,3\nink,4,25\n",
    "sums over sections": TWO_ROWS + "Base bid,,,145,,130\n" + PAIRS,
    "per 100": "Item,Qty,Ash (per 100),Birch\npen,10,250,3\nink,4,3000,25\n",
    "price per": "Item,Qty,Price per,Ash,Birch\npen,10,100,250,300\nink,4,1,30,25\n",
    "title per 100": "Prices are per 100\nItem,Qty,Ash,Birch\npen,10,250,300\nink,4,3000,2500\n",
    "lanes": "Origin,Destination,Annual loads,Ash,Birch\nA,B,10,2.50,3\nA,C,4,30,25\n",
    "rows": LONG + "pen,10,Ash,2.50\npen,10,Birch,3\nink,4,ASH,30\nink,4,Birch,25\n",
    "item once": LONG + "pen,10,Ash,2.50\n,,Birch,3\nink,4,Ash,30\n,,Birch,25\n",
    "bidder once": "Vendor,Item,Qty,Price,Amount\nAsh,pen,10,2.50,25\n,ink,4,30,120\n,Total,,,145\n"
    "Birch,pen,10,3,30\n,ink,4,25,100\n,Total,,,130\n",
    "codes repeat": "Item,Description,Qty,Ash,Birch\n1,pen,10,2.50,3\n1,ink,4,30,25\n",
    "codes repeat in rows": LONG + "1,10,Ash,2.50\n1,4,Ash,30\n1,4,Birch,25\n1,10,Birch,3\n",
}


@pytest.mark.parametrize("name", SAME)
def test_layouts_give_the_same_tender_and_no_warning(read, name):
    tender, reading = read(SAME[name])
    assert (volumes(tender), prices(tender), reading.warnings) == (VOLUMES, PRICES, ())


@pytest.mark.parametrize(
    "head",
    ["Estimate", "Engineer's Estimate", "Last year's price", "Budget", "Current price",
     "2024 Price", "Engineers (Unit Price)", "Est. unit cost", "Opinion of Probable Cost",
     "Last year (Ash)", "Target price", "FY24 price", "Last paid"],
)  # fmt: skip
def test_an_estimate_is_a_baseline(read, head):
    tender, _ = read(f"Item,Qty,{head},Ash,Birch\npen,10,1,2.50,3\nink,4,2,30,25\n")
    assert prices(tender) == PRICES and [item.baseline_price for item in tender.items] == [1, 2]


def test_an_estimate_of_totals_is_a_baseline_and_no_title(read):
    tender, _ = read("Estimate: 18\nItem,Qty,Estimated total,Ash\npen,10,10,2\nink,4,8,3\n")
    assert [item.baseline_price for item in tender.items] == [1, 2] and tender.title == "quotes"


def test_an_estimate_among_rows(read):
    tender, reading = read(SAME["rows"] + "pen,10,Engineer's Estimate,1\n")
    assert prices(tender) == PRICES and tender.items[0].baseline_price == 1
    assert reading.baseline == "Engineer's Estimate"


@pytest.mark.parametrize(
    "name",
    ["Budget Office Supply", "Total Paving", "Price Brothers", "Precision Engineers LLC", "A",
     "Best Paving", "Nordic A/S", "Ash (Leeds)", "3M", "Supplier A", "Bidder 1", "Per Olsen",
     "Ash (incumbent)", "Birch North"],
)  # fmt: skip
def test_a_bidder_keeps_its_name(read, name):
    assert prices(read(PLAIN.replace("Ash", name))[0]) == {name: [2.5, 30], "Birch": [3, 25]}


@pytest.mark.parametrize(
    "head",
    [
        "Lowest",
        "Low bid",
        "Average price",
        "% vs estimate",
        "Lead time (days)",
        "Weight",
        "GST",
        "Ash lead time",
        "Rank Birch",
    ],
)
def test_other_figures_are_no_bids(read, head):
    tender, reading = read(f"Item,Qty,Ash,Birch,{head}\npen,10,2.50,3,1\nink,4,30,25,1\n")
    assert prices(tender) == PRICES and head in reading.warnings[0]


@pytest.mark.parametrize(
    "text, said",
    [
        (TWO_ROWS + PAIRS.replace("120", "102"), "extension is 102.00, but 4 at 30.00 is 120.00"),
        (TWO_ROWS + PAIRS + "Total,,,154,,130\n", "154.00 is not the sum of its items"),
        (TWO_ROWS + PAIRS + "Freight,,,9,,7\nTotal,,,154,,137\n", "'Freight' has no quantity"),
        (PLAIN + "Terms,,all or none,net 30\n", "all or none"),
        (PLAIN + "Birch delivers only in May\n", "only in May"),
        (TWO_ROWS.replace("\n", "\n,,All or none,,,\n", 1) + PAIRS, "All or none"),
        (SAME["rows"] + "pen,10,Average,1\n", "'Average' is no bidder"),
        ("Quantities in thousands\n" + PLAIN, "may bear"),
        ("Prices per M\n" + PLAIN, "may bear"),
        ("(EUR)\n" + PLAIN, "may bear"),
        ("Birch quotes in Canadian dollars\n" + PLAIN, "may bear"),
        ("Birch prices in CAD\n" + PLAIN, "every bidder's currency"),
        (PLAIN.replace("Birch", "Birch CAD"), "all the prices are taken to be"),
        (PLAIN.replace("Qty", "Qty (M)"), "read as metres"),
        (PLAIN.replace("Birch", "Birch,Notes").replace("25", "25,Ash per 10"), "Ash per 10"),
        ("Inks: prices per 100\n" + SAME["title per 100"].split("\n", 1)[1], "to every price"),
        (PLAIN + "cap,0,1,1\n", "quantity of 0"),
        (PLAIN.replace("2.50", "2.50*"), "is marked"),
        (PLAIN.replace("ink", "Alternate 1\nink"), "'Alternate 1' are awarded with all the rest"),
        ("Item,Qty,Ash,Birch,Elm (withdrawn)\npen,10,2.50,3,1\nink,4,30,25,1\n", "is left out"),
        ("Item,Qty,Ash,Birch,Elm\npen,10,2.50,3,0\nink,4,30,25,N/A\n", "taken for no bid"),
        (PLAIN.replace("pen", "pén").encode("cp1252"), "which encoding"),
    ],
)
def test_what_is_not_used_is_reported(read, text, said):
    tender, reading = read(text)
    assert prices(tender) == PRICES and said in "\n".join(reading.warnings)


@pytest.mark.parametrize(
    "text, said",
    [
        ("Item,Ash,Birch\npen,1,2\n", "column 'Quantity'"),
        ("Item,Qty,Unit price\npen,1,2\n", "write the name above it"),
        ("Item,Qty,Ash total,Birch total\npen,10,25,30\n", "no unit price"),
        (PLAIN + "Total,,32.50,28\n", "head it 'Ash unit price'"),
        (PLAIN.replace("Ash", "Current Electric"), "'Bidder: Current Electric'"),
        (PLAIN.replace("Birch", "ash"), "second column"),
        (PLAIN.replace("2.50", "included"), "cell C2.*'no bid' or 'no charge'"),
        (PLAIN.replace("2.50", "-2"), "negative"),
        (PLAIN.replace("pen,10", "pen,"), "no quantity"),
        (PLAIN.replace("2.50", "£2.50").replace("25", "€25"), "1 GBP = 1.17 EUR"),
        (PLAIN.replace("Ash", "Ash (incl. VAT)"), "not understood"),
        (PLAIN.replace("Qty", "Qty (000)"), "not understood"),
        ('"1 USD = 1,350 KRW"\n' + PLAIN.replace("2.50", "2"), "ambiguous"),
        (PLAIN.replace("Ash,Birch", "Ash 1-99,Ash 100+"), "price break"),
        (PLAIN + "Birch prices are per 100\n", "would count for all"),
        ("Prices in thousands\n" + PLAIN, "thousands"),
        (PLAIN.replace("ink", ",,Birch,Ash\nink"), "repeat the whole header"),
        (SAME["rows"] + "pen,10,Ash,2\n", "again"),
        (SAME["rows"].replace("pen,10,Birch", "pen,12,Birch"), "another quantity"),
        ("Item,Qty,Bidder,Price,Discount\npen,10,Ash,2,5%\n", "what the prices are worth"),
        (PLAIN.replace("ink,4,30", "ink,4,1,030"), "more fields"),
        (TWO_ROWS.replace("Unit price", "Labour unit price") + PAIRS, "labour"),
    ],
)
def test_what_is_ambiguous_is_refused_with_what_to_do(read, text, said):
    with pytest.raises(bidproof.InputError, match=said):
        read(text)


@pytest.mark.parametrize(
    "figures, said",
    [
        ((14, 21, 7), "3 of its 3 figures are far"),
        ((9000, 12000, 25), "2 of its 3 figures are far"),
        ((90, 300, 24), "always the lowest"),
        ((95, 310, 25), "always the average"),
        ((85, 290, 2), None),
    ],
)
def test_figures_that_are_unlike_bids_are_questioned(read, figures, said):
    text = "Item,Qty,Ash,Birch,Zed\nchair,9,90,100,{}\ndesk,4,320,300,{}\nlamp,6,24,26,{}\n"
    warnings = read(text.format(*figures))[1].warnings
    assert [x.startswith("'Zed'") and said in x for x in warnings] == [True] * bool(said)


def test_a_total_under_a_word_that_is_not_known_is_questioned(read):
    assert "totals of the others" in read(PLAIN + "Everything,1,145,130\n")[1].warnings[0]


def test_lump_sums_no_bids_and_a_total_station(read):
    tender, _ = read(
        ",,,,Ash,,Birch,\nNo.,Description,Unit,Qty,Unit price,Total,Unit price,Total\n"
        "1,Set up,LS,,,500,LS,450\n2,Permit,,Lump sum,70,70,no charge,\n3,Clean up,,,,90,,80\n"
        "4,Total station,EA,2,-,,600,1200\n5,Crane,EA,1,no bid,,,0\n"
    )
    assert volumes(tender) == [1, 1, 1, 2, 1]
    assert prices(tender) == {"Ash": [500, 70, 90, None, None], "Birch": [450, 0, 80, 600, None]}
    assert bidproof.solve(tender).cost == 450 + 0 + 80 + 1200


def test_another_currency_at_a_stated_rate(read):
    tender, _ = read("1 GBP = 1.25 EUR\n" + PLAIN.replace("Ash", "Ash (GBP)"))
    assert tender.currency == "EUR" and bidproof.solve(tender).cost == 10 * 3 + 4 * 25
    assert read("Currency: CAD\n" + PLAIN.replace("2.50", "$2.50"))[0].currency == "CAD"


def test_a_workbook_with_merges_formats_and_struck_rows(read):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (
        ["Quotes for stationery"],
        ["Code", "Quantity", "Ash", None, "Birch"],
        [None, None, "Unit\nprice", "Total", "Unit\nprice", "Total"],
        [7, 10, 2.5, 25, 300, 30],
        [8, 4, 30, 120, 25, 100],
        [9, 1, 1, 1, 1, 1],
    ):
        sheet.append(row)
    for cells in ("A1:F1", "A2:A3", "B2:B3", "C2:D2", "E2:F2"):
        sheet.merge_cells(cells)
    sheet["A4"].number_format, sheet["E4"].number_format = "000", '[$€-x] 0.00" per 100"'
    sheet["A6"].font = Font(strike=True)
    book.create_sheet("Contacts").append(["Ash", "555 0100"])
    tender, reading = read(book)
    assert prices(tender) == PRICES and (tender.items[0].id, tender.currency) == ("007", "EUR")
    assert len(reading.warnings) == 2 and "struck out" in reading.warnings[1]
    book.copy_worksheet(sheet)
    with pytest.raises(bidproof.InputError, match="price the same items"):
        read(book)


def test_a_fractional_quantity_is_bought_exactly(read):
    assert bidproof.solve(read(PLAIN.replace("ink,4", "ink,0.3"))[0]).cost == Decimal("32.5")
