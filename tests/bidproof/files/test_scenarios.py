import json
from decimal import Decimal

import pytest

import bidproof
from tests.cases import CASES

PAPER = (CASES / "paper.json").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_reads_the_same(tmp_path, encoding):
    (tmp_path / "s.json").write_bytes(PAPER.replace("\n", "\r\n").encode(encoding))
    assert bidproof.read_scenario(tmp_path / "s.json") == bidproof.read_scenario(
        CASES / "paper.json"
    )


def test_numbers_never_pass_through_a_float(tmp_path):
    (tmp_path / "s.json").write_text(PAPER.replace("7.25", "7.25000000000000000001"))
    line = bidproof.read_scenario(tmp_path / "s.json").suppliers[0].bids[0].tiers[0]["item-1"]
    assert line.price == Decimal("7.25000000000000000001")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7.25", "NaN", "suppliers[0].bids[0].tiers[0].item-1.price: must be a finite"),
        ("7.25", "1e999999", "item-1.price: is too large"),
        ("7.25", "1e99999999999999999999", "item-1.price: must be a finite"),
        ("7.25", "9" * 100_000, "item-1.price: must be a finite"),
        ("7.25", "-1", "item-1.price: must not be negative"),
        ("7.25", "[" * 100_000, "nested too deeply"),
        ("7.25", '7.25, "price": 1', "the key 'price' is listed 2 times"),
        ("7.25", "7,25", "line 38, column"),
        ('"beta": 0.005', '"beta": 0.005, "max_rounds": 1e999999', "mechanism.max_rounds"),
        ('"alpha": 0.55', '"alpha": 1', "mechanism.alpha: must be below 1"),
        ('"alpha": 0.55', '"alpha": 0.999999999', "more than 1000 cuts"),
        ('"uses": {"item-1"', '"uses": {"Item 1"', "unknown item 'Item 1' (did you mean 'item-1'"),
        ('"capacity": {', '"capacity": {"item-9": 1, ', "offers an unknown item 'item-9'"),
        ('"id": "supplier-2"', '"id": "supplier-1"', "'supplier-1' is listed 2 times"),
        ('"id": "item-3"', '"id": "item-\\u001b[2J"', "items[2].id: must be non-empty text"),
        ('"id": "item-3"', '"id": "\\ud800"', "items[2].id"),
        ('"markup"', '"mark_up"', "suppliers[0].mark_up: is not a known field"),
        ('"item-1": 1000, ', "", "offers 'item-1', which has no capacity"),
        (PAPER, "", "is empty"),
        (PAPER, "[]", "one JSON object"),
    ],
    ids=lambda text: text[:20],
)
def test_malformed_input_names_file_place_and_cause(tmp_path, old, new, message):
    (tmp_path / "bad.json").write_text(PAPER.replace(old, new, 1))
    with pytest.raises(bidproof.InputError) as raised:
        bidproof.read_scenario(tmp_path / "bad.json")
    assert message in str(raised.value) and "bad.json: " in str(raised.value)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(bidproof.InputError, match="larger than the limit"):
        bidproof.read_scenario(tmp_path / "huge.json")


def test_the_terms_and_offers_of_a_scenario_hold_nothing_private():
    scenario = bidproof.read_scenario(CASES / "paper.json")
    shown = json.dumps([scenario.terms().model_dump(), scenario.suppliers[0].offer().model_dump()])
    assert not any(word in shown + repr(scenario) for word in ('"cost"', "markup", "10.86"))
