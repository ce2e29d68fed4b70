import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.web.award import AwardSummary, plainly
from rules.auction import statements as said
from tests.bidproof.exports.test_public_forms import marked_ledger
from tests.browser import look
from tests.conftest import ROOT
from tests.stories import finished, in_round_one
from tests.tenders import TenderStory


@pytest.mark.soak
def test_a_simulations_report(run, new_page, tmp_path):
    outcome = run("simulate", ROOT / "examples/packaging.json", "--out", ".", "--json").json
    run("report", "ledger.jsonl", "--out", "report.html")
    page = new_page()
    page.goto((tmp_path / "report.html").as_uri())
    verdict = page.locator("#verdict")
    for text in (
        "Valid, and finished",
        outcome["auction"],
        "; that is proved.",
        "A round fell short of the smallest step",
        "every supplier passed",
    ):
        expect(verdict).to_contain_text(text)
    expect(page.locator(".figures")).to_contain_text(f"{float(outcome['final_profit']):,.2f}")
    first, second = page.get_by_role("heading", level=2).all_inner_texts()[:2]
    assert "won orders of" in first and "Valid" in second
    expect(page.locator(".private")).to_contain_text("Private data")
    entries = len((tmp_path / "ledger.jsonl").read_bytes().splitlines())
    assert page.locator(".entries details details").count() == entries
    assert len(page.sent) == 1 and page.locator("script").count() == 0
    page.get_by_text("Round 1 entries").click()
    page.get_by_text("update by").first.click()
    expect(page.get_by_text('"witness"').first).to_be_visible()
    look(page, "report")
    run("report", "ledger.jsonl", "--out", "public.html", "--no-private")
    assert "Private data" not in (tmp_path / "public.html").read_text()
    assert (
        "left as it is" in run("report", "ledger.jsonl", "--out", "ledger.jsonl", status=2).stderr
    )


def test_open_and_broken_ledgers(run, new_page, tmp_path):
    lines, page = finished().lines, new_page()
    for name, content, status, text in [
        ("open", in_round_one().lines, 0, "Valid, and still open"),
        ("just-opened", lines[:1], 0, "opening bids are being taken"),
        ("first", [lines[0].replace(b"Bolts", b"<b>"), *lines[1:]], 1, "It breaks at entry 1"),
        (
            "broken",
            [*lines[:14], lines[14].replace(b'"round":2', b'"round":3'), *lines[15:]],
            1,
            "entry 15",
        ),
    ]:
        (tmp_path / "ledger.jsonl").write_bytes(b"\n".join(content))
        run("report", "ledger.jsonl", "--out", f"{name}.html", status=status)
        page.goto((tmp_path / f"{name}.html").as_uri())
        expect(page.locator("#verdict")).to_contain_text(text)
        if status:
            expect(page.locator("section").first).to_have_id("verdict")
        if name in ("open", "broken"):
            look(page, f"report-{name}")


def test_the_gap_is_in_money_rounded_up_and_claimed_only_with_its_certificate():
    story = TenderStory().admit().bid()
    story.say("buyer", said.Closed())
    state = story.award("acme", least="999.599").state
    proved, missing = (AwardSummary(state, [], proved=one).proof for one in (True, False))
    assert proved.startswith("No award can be more than 0.41 USD cheaper")
    assert "certificate is missing" in missing and "not proved" in missing


def test_the_papers_letters_become_words_and_a_greek_name_stays():
    told = plainly("γ fell below β; by its γ, except Παπαγεωργίου")
    why = "prices had stopped falling by enough to go on"
    assert told == f"{why}; by its minimum step, except Παπαγεωργίου"


def test_the_public_report(new_page, tmp_path):
    ledger, page = marked_ledger(tmp_path, "winners", "quiet"), new_page()
    bidproof.write_report(ledger, tmp_path / "report.html", public=True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_role("heading", name="Bolts <b>")).to_be_visible()
    expect(page.locator("#verdict")).to_contain_text("by more than 0.0500%")
    expect(page.locator("section").first).to_contain_text("Ash won orders of 739.17")
    expect(page.get_by_role("row", name="Ash")).to_contain_text("739.17")
    look(page, "report-public")
