"""One use of each library that the demo leaves out, for `.ci/floors` to run on old versions."""

import pytest

import bidproof
from tests.cases import CASES
from tests.live import ask, in_round_one


def test_a_server_on_each_store(serve, location, tmp_path):
    server = serve(location)
    buyer, _ = in_round_one(server.url)
    assert bidproof.audit(buyer.export(tmp_path / "out")).awards[0].profit == 1000
    for page in ("/", "/docs", "/v1/health", f"/v1/auctions/{buyer.id}/view"):
        assert ask(server, "buyer", "GET", page).status_code == 200


def test_a_currencys_own_sign(tmp_path):
    (tmp_path / "a.csv").write_text("bid,tier,item,moq,price,capacity\na,1,item-1,0,US$7,9")
    quote = bidproof.read_bids(tmp_path / "a.csv", bidproof.read_scenario(CASES / "paper.json"))
    assert quote.bids[0].tiers[0]["item-1"].price == 7


@pytest.mark.parametrize("solver", ["certified", "bonmin"])
def test_a_workbook_through_each_solver(run, solver):
    run("convert", CASES / "paper.json", "--out", "paper.xlsx")
    solved = run("solve", "paper.xlsx", "--solver", solver, "--gap", "1%", "--json").json
    assert 15_700 < float(solved["profit"]) < 16_440  # the paper's plan, and the reference's bound


def test_an_old_workbook():
    paper = bidproof.read_scenario(CASES / "paper.json")
    quote = bidproof.read_bids(CASES.parent / "formats" / "marked.xls", paper)
    assert quote.offer() == paper.suppliers[0].offer()
