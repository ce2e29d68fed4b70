"""The pages in a tender, and at the steps that version 2 of the rules adds."""

from playwright.sync_api import expect

import bidproof
from rules.auction import statements as said
from tests.bidproof.parties.test_confidential import link_for, secret_production
from tests.bidproof.parties.test_further_steps import last_award_due
from tests.bidproof.parties.test_tenders import bolts, scenario, seller
from tests.browser import downloaded, look, press, sign, sign_in
from tests.live import serving
from tests.stories import key_of, plan


def test_a_tender_is_shown_and_its_bids_are_left_to_the_command_line(new_page, tmp_path):
    of = scenario(seller("acme", bolt=(10, 6), more={"factor": "1.1"}), disclosure="open")
    with serving(tmp_path / "store.db") as server:
        host, own, other = bidproof.connect(server.url), new_page(), new_page()
        buyer = host.open(of, key_of("buyer"))
        buyer.admit("acme", key_of("acme").public)
        sign_in(other, f"{server.url}/#{buyer.id}", "acme", tmp_path)
        expect(other.get_by_text("bidproof bid")).to_be_visible()
        host.supplier(key_of("acme")).bid(of.quotes()["acme"])
        sign_in(own, f"{server.url}/#{buyer.id}", "buyer", tmp_path)
        own.get_by_label("Name").fill("brio")
        own.get_by_label("Public key").fill(key_of("brio").public)
        press(own, "Admit")
        expect(own.get_by_text("the highest costs that any other has")).to_be_visible()
        sign(own)
        host.supplier(key_of("brio")).bid(bolts().quotes()["brio"])
        buyer.close_round()
        buyer.award()
        expect(other.get_by_text("bidproof update")).to_be_visible()
        expect(other.get_by_text("1,095.00")).not_to_have_count(0)
        look(other, "tender-round")
        for page in (own, other):
            shown = page.locator("body").inner_text().lower()
            assert "profit" not in shown and "-1,100" not in shown
        press(other, "Pass")
        sign(other)
        assert buyer.status().waiting_for == ("brio",)


def test_a_supplier_waives_its_challenge(new_page, tmp_path):
    with serving(tmp_path / "store.db") as server:
        (buyer, _), page = last_award_due(server.url), new_page()
        buyer.award(plan=plan("brio"))
        sign_in(page, f"{server.url}/#{buyer.id}", "cato", tmp_path)
        press(page, "Waive my challenge")
        sign(page)
        expect(page.get_by_text("You have acted")).to_be_visible()
        assert buyer.status().waiting_for == ("acme", "brio")


def test_a_supplier_in_a_confidential_auction_bids_and_sees_its_rank(new_page, tmp_path):
    of = secret_production(feedback="distance")
    with serving(tmp_path / "store.db") as server:
        host, page = bidproof.connect(server.url), new_page()
        buyer = host.open(of, key_of("buyer"))
        buyer.admit("acme", key_of("acme").public)
        page.goto(link := link_for(buyer, "brio", server.url))
        expect(page.get_by_text("bidproof join")).to_be_visible()
        host.join(link, key_of("brio"))
        host.supplier(key_of("acme")).bid(of.quotes()["acme"])
        sign_in(page, f"{server.url}/#{buyer.id}", "brio", tmp_path)
        page.get_by_label("Unit price (USD), row 1").fill("12.5")
        page.get_by_label("Capacity per week, row 1").fill("100")
        press(page, "Review the bid")
        sign(page)
        buyer._say(said.Clarified(text="<b>Zinc</b> will do."))
        buyer.close_round()
        buyer.award()
        expect(page.get_by_role("row", name="bolt 2 20.00%")).to_be_visible()
        expect(page.get_by_text("<b>Zinc</b> will do.")).to_be_visible()
        look(page, "confidential-round")
        press(page, "Pass")
        sign(page)
        export = downloaded(page, lambda: press(page, "Download the export"), tmp_path)
        assert "acme" not in page.content() and bidproof.audit(export).valid
