"""What each person does in docs/walkthrough.md. test_whole_tender.py puts the steps in order."""

import re

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.bidproof.web import warehouse as w
from tests.bidproof.web.suppliers import box, row_of, said, upload
from tests.bidproof.web.warehouse import ALDER, AUDITOR, SUPPLIERS
from tests.browser import paste, picture, press, sign, tab

QUESTION = "Is assembly of the racking included?"
ANSWER = "No. Price the racking delivered, and we assemble it ourselves."


def step(page, name):
    page.get_by_role("link", name=f"Next: {name}").click()


def opens_the_tender(buyer, link):
    page = buyer.page
    page.goto(link)
    press(page, "Start as a buyer")
    page.get_by_role("link", name="New tender").click()
    page.get_by_role("textbox", name="Title").fill(w.TITLE)
    page.get_by_role("textbox", name="Currency").fill("EUR")
    page.get_by_role("textbox", name="Your organisation").fill(w.BUYER)
    paste(page.get_by_label("Paste your items here"), w.SPREADSHEET)
    press(page, "Use these items")
    said(page, "6 items")
    assert not page.get_by_text("to put right").count()
    picture(page, "items", page.get_by_role("heading", level=1), page.locator(".step .card"))

    step(page, "Suppliers")
    for row, name in enumerate(SUPPLIERS, 1):
        box(page, "Supplier", f"row {row}").fill(name)

    step(page, "Rules")
    press(page, "Number of winners")
    page.keyboard.type(str(w.MOST_WINNERS))
    press(page, "Nobody over a share")
    page.keyboard.type(str(w.MOST_RACKING_PERCENT))
    page.get_by_role("group", name="Rule 2").get_by_label("Which items").select_option(w.RACKING)
    said(page, re.compile(f"In the terms: .*75%.*{w.RACKING}"))
    picture(page, "rules", page.locator(".step .card"))

    step(page, "Timing")
    expect(page.get_by_role("radio", name="Confidential")).to_be_checked()
    expect(page.get_by_role("radio", name="Run it for me")).to_be_checked()

    step(page, "Review")
    preview = page.locator(".seen")
    expect(preview).to_contain_text(w.STACKER)
    expect(preview).not_to_contain_text(re.compile(f"{ALDER}|915"))
    press(page, "Open the tender")
    buyer.download("Save and continue")


def makes_the_links(buyer):
    page, links = buyer.page, {}

    def copy_the_link(name):
        dialog = page.get_by_role("dialog", name=f"The link for {name}")
        assert dialog.get_by_role("textbox", name="Message").input_value().endswith(w.BUYER)
        links[name] = dialog.get_by_label("Link", exact=True).input_value()
        press(page, "Done")

    press(page, "Make links")
    press(page, "Make 3 links")
    for name in SUPPLIERS:
        press(page, f"Send: {name}")
        copy_the_link(name)
    buyer.is_told("0 of 3")
    picture(page, "links", page.locator(".heading"), page.get_by_role("table", name="Suppliers"))
    press(page, "Invite an auditor…")
    page.get_by_label("Name", exact=True).fill(AUDITOR)
    press(page, "Invite")
    copy_the_link(AUDITOR)
    return links


def joins(person, link):
    page, audits = person.page, person.name == AUDITOR
    page.goto(link)
    said(page, f"You are invited to {'audit' if audits else 'bid'} as {person.name}")
    said(page, f"Invitation from {w.BUYER}")
    if person.name == ALDER:
        picture(page, "invitation", page.locator(".heading"), page.get_by_role("table").first)
    press(page, "Join as auditor" if audits else "Join this auction")
    if audits:
        person.download("Save and continue")
    said(page, "You are the auditor" if audits else f"Bidding as {person.name}")


def asks_and_is_answered(asker, buyer, overheard_by):
    tab(asker.page, "Questions")
    asker.page.get_by_label("Your question").fill(QUESTION)
    press(asker.page, "Ask the buyer")
    sign(asker.page)
    tab(buyer.page, "Questions")
    press(buyer.page, f"Answer: {QUESTION}")
    buyer.page.get_by_label("Your answer").fill(ANSWER)
    press(buyer.page, "Send to all suppliers")
    for one in (asker, overheard_by):
        tab(one.page, "Questions")
        said(one.page, ANSWER)
        tab(one.page, "Your bid")


def signs_its_first_bid(supplier):
    press(supplier.page, "Review the bid")
    supplier.download("Save and continue")
    total = sum(w.VOLUMES[item] * price for item, price in w.OPENING[supplier.name].items())
    expect(supplier.page.get_by_role("dialog", name="Your bid")).to_contain_text(f"{total:,} EUR")
    sign(supplier.page)


def types_its_bid(supplier):
    box(supplier.page, "Unit price (EUR)", w.STACKER).click()
    for price in w.OPENING[supplier.name].values():
        supplier.page.keyboard.type(f"{price:,}\n")
    signs_its_first_bid(supplier)


def pastes_its_bid(supplier):
    rows = [f"{item}\t{price:,}" for item, price in sorted(w.OPENING[supplier.name].items())]
    paste(box(supplier.page, "Unit price (EUR)", w.STACKER), "\n".join(rows))
    said(supplier.page, "Pasted 5 prices")
    signs_its_first_bid(supplier)


def uploads_a_sheet(supplier, prices):
    book = load_workbook(path := supplier.download("Download the sheet"))
    rows = {row[0].value: row for row in book.active.rows}
    (column,) = (n for n, cell in enumerate(rows["item"]) if f"{cell.value}".startswith("price ("))
    for item, price in prices.items():
        rows[item][column].value = price
    book.save(path)
    upload(supplier.page, path)
    said(supplier.page, f"Read 6 prices from {path.name}")


def round_opens(number, buyer, suppliers):
    """The clerk has made an award, and each supplier sees its ranks."""
    prices = w.prices_after(*w.STAGES[:number])
    buyer.is_told(f"answered in round {number}")
    for one in suppliers:
        expect(one.is_told("Lower your prices")).to_contain_text(f"round {number}")
        for item, price in prices[one.name].items():
            rank = 1 + sum(rival.get(item, price) < price for rival in prices.values())
            cells = [re.compile(f"^{rank}$"), f"{price:,}"]
            expect(row_of(one.page, item).get_by_role("cell")).to_contain_text(cells)


def types_new_prices(supplier, prices):
    for item, price in prices.items():
        box(supplier.page, "New price (EUR)", item).fill(str(price))


def signs_new_prices(supplier):
    press(supplier.page, "Review new prices")
    sign(supplier.page)


def slips_and_is_questioned(supplier):
    page, meant = supplier.page, w.ROUND_1[supplier.name]
    types_new_prices(supplier, meant | {w.STACKER: "733.90"})
    said(page, "1 line to check")
    picture(page, "round", page.locator(".heading"), page.locator(".actions"))
    press(page, "Review new prices")
    question = page.get_by_role("dialog", name="Is this price meant?")
    expect(question).to_contain_text("Far from your last price, 7,549.06")
    press(page, "Go back and correct")
    expect(box(page, "New price (EUR)", w.STACKER)).to_be_focused()
    page.keyboard.type(f"{meant[w.STACKER]:,}")
    signs_new_prices(supplier)


def takes_a_percentage_off(supplier):
    supplier.page.get_by_label("Percentage to take off").fill(w.PERCENT_OFF)
    press(supplier.page, "Take off all")
    said(supplier.page, f"Took {w.PERCENT_OFF}% off 5 prices")
    signs_new_prices(supplier)


def compares_bids_and_scenarios(buyer):
    page, prices = buyer.page, w.prices_after(w.OPENING, w.ROUND_1)
    tab(page, "Bids")
    for item in w.VOLUMES:
        lowest = min(bid[item] for bid in prices.values() if item in bid)
        expect(
            row_of(page, item).get_by_role("cell", name=f"best price {lowest:,}")
        ).to_be_visible()
    picture(page, "bids", page.locator(".heading"), page.get_by_role("table", name="Bids"))

    tab(page, "Scenarios")
    press(page, "Show the cost of each rule")
    of_two_winners = w.cost_of(w.best_award(prices)) - w.cost_of(w.best_award(prices, 3))
    costs = page.get_by_role("row", name="What the rule costs").get_by_role("cell")
    expect(costs.nth(1)).to_have_text(f"{of_two_winners:,}")
    expect(costs.last).to_have_text(re.compile(r"\d"))
    picture(page, "scenarios", page.locator(".scenarios table"))


def attests(auditor):
    press(auditor.page, "Attest")
    said(auditor.page, "You have attested up to entry")


def takes_the_purchase_orders(buyer, best):
    page = buyer.page
    buyer.is_told("The award is final")
    tab(page, "Award")
    said(page, f"won orders of {w.cost_of(best):,} EUR")
    before = sum(w.VOLUMES[item] * price for item, price in w.LAST_PRICES.items())
    said(page, f"{before - w.cost_of(best):,}")
    picture(page, "award", page.locator(".award"), page.get_by_role("table", name="Winners"))
    return buyer.download("Download the purchase orders")


def reads_its_debrief(loser):
    page = loser.page
    loser.is_told("you have won nothing")
    tab(page, "Result")
    expect(row_of(page, w.STACKER).last).to_contain_text("on price")
    expect(row_of(page, w.BENCH).last).to_contain_text("rule")
    picture(page, "debrief", page.locator(".figures:visible"), page.locator(".asides:visible"))


def keeps_its_records(supplier):
    tab(supplier.page, "Invitation")
    said(supplier.page, "What is being bought")
    tab(supplier.page, "Records")
    said(supplier.page, f"Checked by {AUDITOR} for its signatures and times")
    return supplier.download("Download the export"), supplier.download("Download receipt: Bid")
