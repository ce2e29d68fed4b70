"""An auditor and a nominee with nothing but a browser."""

import shutil

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.markets.kinds import scenario_from
from rules.values.encoding import read_json
from tests import live
from tests.bidproof.parties.test_confidential import secret_bolts
from tests.browser import downloaded, look, press, sign_in, tab
from tests.cases import CASES
from tests.stories import Story, auditor, key_of


def after_opening(url, of):
    host = bidproof.connect(url)
    buyer, suppliers = host.open(of, key_of("buyer")), []
    for name in of.quotes():
        buyer.admit(name, key_of(name).public)
    for name, quote in of.quotes().items():
        suppliers.append(host.supplier(key_of(name), buyer.id))
        suppliers[-1].bid(quote)
    buyer.close_round()
    return buyer, suppliers


def heading(page, name):
    return page.get_by_role("heading", name=name)


@pytest.mark.soak
def test_the_end_waits_for_an_auditor_that_attests_from_its_page(new_page, tmp_path):
    equipment = read_json((CASES.parent / "equipment.json").read_bytes())
    of = scenario_from(equipment | {"auditors": [auditor("Harbour Audit", required=True)]})
    with live.serving(tmp_path / "store.db") as server:
        (buyer, suppliers), page, nominee = after_opening(server.url, of), new_page(), new_page()
        buyer.award()
        suppliers[0].nominate("<b>Counsel</b>", key_of("counsel").public)
        buyer.admit_nominee(suppliers[0].name, "<b>Counsel</b>")
        sign_in(nominee, f"{server.url}/#{buyer.id}", "counsel", tmp_path)
        expect(heading(nominee, "You can read this auction once it has ended")).to_be_visible()
        look(nominee, "nominee-waits")

        sign_in(page, f"{server.url}/#{buyer.id}", "Harbour Audit", tmp_path)
        size = buyer.status().entries
        expect(page.get_by_text(f"All is in order up to entry {size}.")).to_be_visible()
        expect(page.get_by_text(f"The host says that all {size} entries keep")).to_be_visible()
        page.get_by_text("Check this without the host").click()
        look(page, "auditor-checks")
        press(page, "Attest")
        expect(heading(page, f"You have attested up to entry {size}")).to_be_visible()
        told = suppliers[1].status().auditors[0]
        assert (told.attested, told.chain_only) == (0, size)

        for one in suppliers:
            one.pass_round()
        buyer.close_round()
        expect(heading(page, "The end is waiting for you")).to_be_visible()
        expect(page.get_by_role("button", name="Download the export")).to_be_visible()
        tab(page, "Suppliers")
        expect(page.get_by_text("Has attested to the record, not the rules")).to_be_visible()
        expect(page.get_by_role("button", name="Invite")).to_have_count(0)
        page.get_by_label("Attest by itself").check()
        assert bidproof.run_buyer_agent(buyer).ending == "quiet"
        expect(page.get_by_text("nothing more is asked of you")).to_be_visible()

        press(nominee, "Attest")
        expect(heading(nominee, "You have attested")).to_be_visible()
        for view, shows in (("Bids", "Northgate"), ("Award", "Northgate"), ("Rounds", "Opening")):
            tab(nominee, view)
            expect(nominee.get_by_text(shows).filter(visible=True).first).to_be_visible()
        expect(nominee.get_by_role("alert")).to_have_count(0)
        tab(page, "Checks")
        expect(page.get_by_role("cell", name="<b>Counsel</b>")).to_be_visible()
        expect(page.get_by_text("The terms demand an attestation by Harbour")).to_be_visible()
        look(page, "auditor-ended")
        audit = bidproof.audit(
            downloaded(page, lambda: press(page, "Download the export"), tmp_path)
        )
        assert audit.valid and [one.code for one in audit.warnings] == ["auditor-chain-only"]
        assert [one.entries for one in audit.attestations] == [0, 0]


@pytest.mark.soak
def test_a_host_that_goes_back_to_an_older_store_gets_no_attestation(new_page, tmp_path):
    store, page = tmp_path / "now" / "store.db", new_page()
    store.parent.mkdir()
    with live.serving(store) as server:
        buyer, _ = after_opening(server.url, secret_bolts(auditors=[auditor()]))
    shutil.copytree(store.parent, tmp_path / "older")
    with live.serving(store, port=server.port):
        buyer.clarify("Zinc will do.")
        sign_in(page, f"{server.url}/#{buyer.id}", "auditor", tmp_path)
        expect(page.get_by_text("All is in order up to entry 8.")).to_be_visible()
    with live.serving(tmp_path / "older" / "store.db", port=server.port) as older:
        press(page, "Attest")
        expect(heading(page, "Do not rely on this history")).to_be_visible()
        page.reload()
        proof = downloaded(page, lambda: press(page, "Download the proof"), tmp_path)
        assert "only 7 entries" in bidproof.verify(proof).establishes[0]
        expect(page.get_by_role("button", name="Attest")).to_be_hidden()
        look(page, "auditor-alarm")
        assert not older.store.chain(buyer.id).state.attested


@pytest.mark.soak
def test_a_first_attestation_waits_for_the_sign_in_file_and_version_1_has_none(new_page, tmp_path):
    with live.serving(tmp_path / "store.db") as server:
        buyer, page = live.in_round_one(server.url)[0], new_page()
        page.goto(buyer.invite_auditor("Audit Office"))
        press(page, "Join as auditor")
        press(page, "Not now")
        page.get_by_label("Attest by itself").click()
        press(page, "Go back")
        expect(page.get_by_label("Attest by itself")).not_to_be_checked()
        press(page, "Attest")
        expect(page.get_by_role("dialog", name="Save your sign-in file")).to_be_visible()
        assert buyer.status().entries == 11
        downloaded(page, lambda: press(page, "Save and continue"), tmp_path)
        expect(heading(page, "You have attested up to entry 11")).to_be_visible()

        opening = server.store.append(Story().records[0].signed)
        old, page = bidproof.connect(server.url).buyer(key_of("buyer"), opening.auction), new_page()
        old.admit_auditor("Audit Office", key_of("auditor").public)
        sign_in(page, f"{server.url}/#{old.id}", "auditor", tmp_path)
        expect(heading(page, "There is nothing to sign")).to_be_visible()
        expect(page.get_by_text("All is in order up to entry 2.")).to_be_visible()
        expect(page.get_by_role("button", name="Attest")).to_be_hidden()
