"""A buyer makes a tender in the page: by pasting and picking, or from a file."""

import json
import re
from decimal import Decimal

import openpyxl
import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.data import PAPER, WAREHOUSE
from tests.browser import downloaded, look, paste, press, sign_in
from tests.live import serving
from tests.stories import key_of

LANES = """Region\tOrigin\tDestination\tEquipment\tLoads\tLast year's price\tOur margin
North\tLeeds\tGlasgow\tCurtainsider\t1.200\t612,50\t7731
North\tYork\tHull\tReefer\t85\t1.204,00\t7732
South\tDover\tBristol\tCurtainsider\tmany\t540\t7733
North\tYork\tHull\tBox van\t12\t900\t7733
\tGesamt\t\t\t\t\t30929
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("drafts") / "store.db") as service:
        yield service


@pytest.fixture
def page(new_page, server, tmp_path):
    page = new_page()
    sign_in(page, server.url, "buyer", tmp_path)
    page.goto(f"{server.url}/#new")
    return page


def step(page, name):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=name).click()


def box(page, name):
    return page.get_by_role("textbox", name=name, exact=True)


def upload(page, path):
    page.get_by_label(re.compile("Upload (a|another) file")).set_input_files(path)


def opened(page, server):
    """The terms in the ledger, as the command line's own follower verifies them."""
    press(page, "Open the tender")
    page.wait_for_url(re.compile("#[0-9a-f]{64}/suppliers$"))
    with bidproof.connect(server.url) as host:
        return host.buyer(key_of("buyer"), page.url[-74:-10])._refresh().terms


def all_sent(page):
    return "".join(body for _, body in page.sent)


def make_lanes(page):
    expect(box(page, "Paste your items here")).to_be_visible()
    look(page, "new-empty")
    box(page, "Title").fill("Road freight <b>2027</b>")
    box(page, "Currency").fill("eur")
    box(page, "Your organisation").fill("Hollin Foods")
    paste(box(page, "Paste your items here"), LANES)
    expect(page.get_by_label("Our margin is")).to_have_value("")
    look(page, "new-columns")
    press(page, "Use these items")
    fault = page.get_by_role("button", name="Row 4 (Dover → Bristol), Volume")
    expect(fault).to_be_visible()
    look(page, "new-items")
    fault.click()
    page.keyboard.type("40")
    step(page, "Suppliers")
    paste(box(page, "Supplier, row 1"), "Alder Haulage\nBrook, Sons & Co\n")
    box(page, "Supplier, row 3").fill("Crane Logistics")
    page.get_by_label("Put them in groups").check()
    box(page, "Groups, row 2").fill("small")
    page.get_by_text("Take bids in other currencies").click()
    box(page, "Currency, row 1").fill("chf")
    box(page, "Rate, row 1").fill("1,065")
    look(page, "new-suppliers")
    step(page, "Rules")
    press(page, "Suppliers for each lane")
    press(page, "Nobody over a share")
    page.keyboard.type("62,5")
    page.get_by_role("group", name="Rule 2").get_by_label("Which items").select_option("each group")
    press(page, "A share for some suppliers")
    expect(page.get_by_text("In the terms: At most 2 suppliers for each lane.")).to_be_visible()
    look(page, "new-rules")
    step(page, "Timing")
    expect(page.get_by_text("If you opened now, bids would be due by")).to_be_visible()
    box(page, "Time for each round").fill("1.5")
    page.get_by_label("Time for each round: unit").select_option("hours")
    box(page, "Minimum step").fill("0.25")
    look(page, "new-timing")
    step(page, "Review")
    page.reload()
    expect(page.get_by_text("The column “Our margin”.")).to_be_visible()
    expect(page.get_by_role("heading", name="What suppliers will see")).to_be_visible()
    expect(page.get_by_text("The total in row 6, “Gesamt 30929”.")).to_be_visible()
    expect(page.get_by_text("869,740.00 EUR at last year's prices")).to_be_visible()
    look(page, "new-review")


@pytest.mark.soak
def test_a_tender_is_pasted_picked_and_opened(page, server):
    make_lanes(page)
    terms = opened(page, server)
    assert (terms.title, terms.currency) == ("Road freight <b>2027</b>", "EUR")
    assert [(x.id, x.volume, x.unit, x.baseline_price, x.tags) for x in terms.items] == [
        ("Leeds → Glasgow", 1200, "load", Decimal("612.5"), ("North",)),
        ("York → Hull (Reefer)", 85, "load", 1204, ("North",)),
        ("Dover → Bristol", 40, "load", 540, ("South",)),
        ("York → Hull (Box van)", 12, "load", 900, ("North",)),
    ]
    assert terms.rates == {"CHF": Decimal("1.065")}
    assert terms.items[1].description == "Equipment: Reefer"
    assert list(terms.invited) == ["Alder Haulage", "Brook, Sons & Co", "Crane Logistics"]
    assert [rule.name for rule in terms.rules] == [
        "At most 2 suppliers for each item",
        "At most 62.5% of the volume of “North” from each supplier",
        "At most 62.5% of the volume of “South” from each supplier",
        "At least 10% of the volume from “small”",
    ]
    assert (terms.schedule.opening_seconds, terms.schedule.round_seconds) == (7 * 86_400, 5400)
    assert terms.mechanism.ladder() == [Decimal("0.0025")]
    assert (terms.disclosure, terms.clerk, terms.mechanism.max_rounds) == (
        "confidential",
        "host",
        3,
    )
    assert not re.search(r'"773[123]"', all_sent(page))
    assert terms.buyer_name == "Hollin Foods"
    page.goto(f"{server.url}/#new")
    expect(box(page, "Your organisation")).to_have_value("Hollin Foods")


@pytest.mark.parametrize(
    "source", [WAREHOUSE, pytest.param(PAPER, marks=pytest.mark.soak)], ids=lambda path: path.stem
)
@pytest.mark.parametrize("suffix", [".xlsx", pytest.param(".json", marks=pytest.mark.soak)])
def test_an_upload_opens_as_the_command_line_would_and_its_bids_stay_behind(
    page, server, tmp_path, source, suffix
):
    document = json.loads(source.read_text())
    supplier = document["suppliers"][0]
    supplier |= {"markup": "0.0737373"}
    next(iter(supplier["bids"][0]["tiers"][0].values())).update(cost="1.919191", price="18.282828")
    (tmp_path / "given.json").write_text(json.dumps(document))
    path = tmp_path / f"tender{suffix}"
    bidproof.write_scenario(bidproof.read_scenario(tmp_path / "given.json"), path)
    upload(page, path)
    left_out = (
        "The sheet “Bids”." if suffix == ".xlsx" else re.compile("own fields: bids, .*markup")
    )
    expect(page.get_by_text(left_out)).to_be_visible()
    expect(page.get_by_role("button", name="Open the tender")).to_be_visible()
    if (source, suffix) == (PAPER, ".xlsx"):
        look(page, "new-review-production")
    assert opened(page, server) == bidproof.read_scenario(path).terms()
    assert not re.search(r"737373|919191|282828", all_sent(page))


@pytest.mark.soak
def test_a_workbook_is_mended_in_the_steps_and_keeps_what_they_do_not_cover(page, server, tmp_path):
    path = downloaded(page, lambda: press(page, "a tender"), tmp_path)
    book = openpyxl.load_workbook(path)
    book["Items"]["C5"], book["Items"]["E4"] = "lots", "Baseline price per 100"
    book["Extras"]["A5"], book["Extras"]["B5"], book["Extras"]["C5"] = "Corvid Supplies", "PA-A4", 2
    next(row for row in book["Auction"].rows if row[0].value == "alpha")[1].value = 0.25
    book.save(path)
    upload(page, path)
    page.get_by_role("button", name="Row 5 (CH-100), Volume").click()
    page.keyboard.type("125")
    press(page, "Remove row 6")
    step(page, "Rules")
    box(page, "Number").fill("1")
    press(page, "Any other rule")
    box(page, "At most").fill("1,500")
    expect(page.get_by_text("What does 1,500 mean?")).to_be_visible()
    look(page, "new-any-rule")
    press(page, "1500, a whole number")
    expect(page.get_by_text("In the terms: At most 1500 units.")).to_be_visible()
    step(page, "Review")
    expect(page.get_by_text("Your workbook sets alpha to 0.25.")).to_be_visible()
    saved = downloaded(page, lambda: press(page, "Download this draft as a workbook"), tmp_path)
    terms = opened(page, server)
    assert terms == bidproof.read_scenario(saved).terms()
    assert [(x.id, x.volume, x.baseline_price) for x in terms.items] == [
        ("CH-100", 125, Decimal("1.85")),
        ("PA-A4", 2400, Decimal("0.0435")),
    ]
    assert [(x.at_most, x.each_item) for x in terms.rules] == [(1, True), (1500, False)]
    assert terms.invited["Corvid Supplies"].extra == {"PA-A4": 2}
    assert terms.mechanism.alpha == Decimal("0.25")


@pytest.mark.soak
def test_a_plain_list_is_opened_once_though_its_second_entry_is_lost(page, server, tmp_path):
    rows = ["Parts for 2027", "", "Qty;Part no.;UoM;Last price per 100", "1 500;00123;pcs;12,40"]
    (path := tmp_path / "parts.csv").write_text("\n".join([*rows, "20;Ø 8 rod;m;950"]), "cp1252")
    box(page, "Title").fill("Turned parts")
    upload(page, path)
    press(page, "Use these items")
    step(page, "Review")
    expect(page.get_by_text("does not say which encoding")).to_be_visible()
    page.route("**/entries", lambda route: route.abort(), times=1)
    before = len(list(server.store.events.openings(after=0)))
    press(page, "Open the tender")
    expect(page.get_by_text("Press the button again")).to_be_visible()
    page.reload()
    assert [(x.id, x.volume, x.unit, x.baseline_price) for x in opened(page, server).items] == [
        ("00123", 1500, "pcs", Decimal("0.124")),
        ("Ø 8 rod", 20, "m", Decimal("9.5")),
    ]
    assert len(list(server.store.events.openings(after=0))) == before + 1
    page.goto(f"{server.url}/#new")
    expect(box(page, "Title")).to_have_value("")


@pytest.mark.soak
def test_what_could_be_misread_is_refused_or_asked_about(page, tmp_path):
    for name, text, refusal in [
        ("split.csv", "Item,Qty,Price\nbolt,1,200,4.35\nnut,5,2", "Row 2 has more fields"),
        ("twice.json", '{"title": "a", "title": "b"}', '"title" stands twice'),
        ("cost.json", '{"items": [{"id": "a", "cost": 7731}]}', "items[0].cost: is not a known"),
    ]:
        (tmp_path / name).write_text(text)
        upload(page, tmp_path / name)
        expect(page.get_by_text(refusal)).to_be_visible()
    assert '"7731"' not in all_sent(page)
    paste(box(page, "Paste your items here"), "Lane\tWeekly loads\nA\t5\n")
    press(page, "Use these items")
    expect(page.get_by_text("is per week, and it must be for the whole")).to_be_visible()
    press(page, "Take the figures as they stand")
    expect(page.get_by_text("is per week")).to_have_count(0)
    paste(box(page, "Item, row 3"), "B\t2000\t3.5\nC\t7\t4\n")
    expect(page.get_by_label("The first row holds headings")).not_to_be_checked()
    press(page, "Use these items")
    for column, value in {"Item": "B", "Volume": "2000", "Last year's price": "3.5"}.items():
        expect(box(page, f"{column}, row 3")).to_have_value(value)


@pytest.mark.soak
def test_the_page_signs_no_other_terms_than_it_was_given(page):
    def with_a_clerk(route):
        verdict = route.fetch().json()
        if verdict.get("review"):
            verdict["review"]["open"]["terms"]["clerk"] = key_of("acme").public
        route.fulfill(json=verdict)

    page.route("**/drafts/check", with_a_clerk)
    upload(page, WAREHOUSE)
    press(page, "Open the tender")
    expect(page.get_by_text("Nothing was signed")).to_contain_text("another clerk")
    assert '"signature"' not in all_sent(page)


@pytest.mark.soak
def test_someone_who_is_no_buyer_is_told_at_once(new_page, server, tmp_path):
    sign_in(page := new_page(), server.url, "acme", tmp_path)
    page.goto(f"{server.url}/#new")
    expect(page.get_by_role("heading", name="You are not a buyer on this server")).to_be_visible()
    expect(page.get_by_role("textbox")).to_have_count(0)
    look(page, "new-no-buyer")
