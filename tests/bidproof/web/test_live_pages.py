import base64
import json
import sys
import zipfile

import pytest
from playwright.sync_api import expect

import bidproof
from tests import live
from tests.bidproof.sheets.test_bid_sheets import PAPER, SHEETS
from tests.browser import downloaded, look, press, sign, sign_in
from tests.cases import CASES
from tests.stories import key_of


def opened(server, of):
    return bidproof.connect(server.url).open(of, key_of("buyer"))


@pytest.mark.soak
def test_a_browser_supplier_and_two_agents_finish_an_auction(
    serve, new_page, run, python, tmp_path
):
    server, page = serve(), new_page()
    changes = {
        "mechanism": {"max_rounds": 2},
        "schedule": {"opening_seconds": 600, "round_seconds": 600},
    }
    buyer = opened(server, bidproof.Terms(**PAPER.terms().model_dump() | changes))
    page.goto(server.url)
    expect(page.get_by_role("heading", name="I am new here")).to_be_visible()
    look(page, "key")
    key = downloaded(page, lambda: press(page, "Make a key"), tmp_path)
    key.chmod(0o600)
    expect(page.locator("#public-key")).to_have_text(bidproof.Key.load(key).public)
    expect(page.get_by_text("None yet.")).to_be_visible()
    look(page, "home")
    buyer.admit("supplier-1", page.locator("#public-key").inner_text())
    agents = []
    for name in ("supplier-2", "supplier-3", "buyer"):
        key_of(name).save(tmp_path / name)
        if name != "buyer":
            buyer.admit(name, key_of(name).public)
        role = ["buyer-agent"] if name == "buyer" else ["supplier-agent", CASES / "paper.json"]
        command = [
            sys.executable,
            "-m",
            "bidproof",
            *role,
            "--store",
            server.url,
            "--key",
            tmp_path / name,
        ]
        agents.append(python.start(command))
    try:
        page.get_by_role("link", name="paper").click()
        press(page, "Review the bid")
        expect(page.get_by_text("Row 1, column price: is blank")).to_be_visible()
        look(page, "opening")
        sheet = (
            (SHEETS / "clean.csv").read_text().replace("\n", ",2.345\n").replace("2.345", "cost", 1)
        )
        (tmp_path / "bid.csv").write_text(sheet)
        page.get_by_label("from a bid sheet").set_input_files(tmp_path / "bid.csv")
        expect(page.get_by_text("4 rows were read")).to_be_visible()
        press(page, "Review the bid")
        look(page, "review-bid")
        page.get_by_role("button", name="Sign and send").dblclick()

        price = page.get_by_label("New price of item-2 in tier 2")
        price.fill("24")
        expect(page.get_by_text("GMT+05:30").first).to_be_visible()
        press(page, "Try these prices")
        expect(page.get_by_text("this round needs 18,08")).to_contain_text("short")
        look(page, "round")
        price.fill("$16")
        press(page, "Review the update")
        expect(page.get_by_role("dialog")).to_contain_text("16.00")
        look(page, "review-update")
        signed = page.get_by_role("dialog").locator("pre").text_content()
        sign(page)
        expect(page.get_by_role("heading", name="Your move in round 2")).to_be_visible()
        page.reload()
        page.get_by_role("button", name="Pass").press("Enter")
        sign(page)
        expect(page.get_by_text("the round limit was reached")).to_be_visible()
        look(page, "ended")
        assert [agent.wait(60) for agent in agents] == [0, 0, 0]
    finally:
        for agent in agents:
            agent.kill()

    receipt = downloaded(
        page, page.get_by_role("button", name="Download receipt").first.click, tmp_path
    )
    zipfile.ZipFile(
        downloaded(page, lambda: press(page, "Download the export"), tmp_path)
    ).extractall(tmp_path)
    assert run("audit", "ledger.jsonl", "--receipt", receipt, "--json").json["finished"]
    run("verify", "termination.json", "--ledger", "ledger.jsonl")
    ledger = (tmp_path / "ledger.jsonl").read_text()
    assert signed in ledger and ledger.count(f'"signer":"{bidproof.Key.load(key).public}"') == 3
    secret = base64.b64decode(key.read_text().split("\n")[1])[-32:]
    everything = json.dumps(page.sent)
    assert not any(x in everything for x in ("2.345", secret.hex(), key.read_text().split("\n")[1]))
    kept = b"".join(path.read_bytes() for path in [server.log, *tmp_path.glob("store.db*")])
    assert b'"item-2":"24"' not in kept


def test_a_sealed_bid_typed_into_the_form(serve, new_page, tmp_path):
    server, page = serve(), new_page()
    buyer, _ = live.opened(server.url, ["acme"], sealed=True)
    sign_in(page, f"{server.url}/#{buyer.id}", "acme", tmp_path, passphrase="sésame")
    page.get_by_label("Unit price (USD), row 1").fill("10.731")
    page.get_by_label("Capacity per week, row 1").fill("-100")
    press(page, "Review the bid")
    expect(page.get_by_text("must not be negative")).to_be_visible()
    page.get_by_label("Capacity per week, row 1").fill("1 000")
    press(page, "Review the bid")
    kept = downloaded(page, lambda: sign(page), tmp_path)
    expect(page.get_by_text("Your bid is in.")).to_be_visible()
    assert "10.731" in kept.read_text() and "10.731" not in json.dumps(page.sent)
    page.goto("about:blank")
    buyer.close_round()
    elsewhere = new_page()
    sign_in(elsewhere, f"{server.url}/#{buyer.id}", "acme", tmp_path)
    expect(elsewhere.get_by_text("This browser does not have your sealed bid")).to_be_visible()
    look(elsewhere, "reveal")
    page.goto(f"{server.url}/#{buyer.id}")
    expect(page.get_by_role("heading", name="You have acted")).to_be_visible()
    buyer.close_round()
    buyer.award()
    assert str(buyer.status().profit) == "926.9"
