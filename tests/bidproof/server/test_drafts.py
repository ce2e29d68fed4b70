"""What the page for a new tender asks of the server, without a browser."""

import json

import pytest

import bidproof
from bidproof.data import PAPER, WAREHOUSE
from bidproof.server.pages.drafts import MOST_BYTES, answer_to
from bidproof.sheets.kinds import guess_column
from tests.live import ask, code, serving
from tests.stories import key_of

SECRETS = {"salt": "1" * 64, "nonce": "2" * 64}


def answer(name, **question):
    body = answer_to(name, json.dumps(question).encode(), key_of("host").public).body
    return body if name == "workbook" else json.loads(body)


def sheets(**given):
    given = {"Tender": [["setting", "value"], ["currency", "EUR"]]} | given
    return [
        {"name": name, "rows": [{"number": n, "cells": x} for n, x in enumerate(rows, 1)]}
        for name, rows in given.items()
    ]


@pytest.mark.parametrize("path", [PAPER, WAREHOUSE], ids=lambda path: path.stem)
def test_terms_become_sheets_that_open_and_download_as_the_same_terms(path, tmp_path):
    terms = bidproof.read_scenario(path).terms()
    cells = answer("sheets", terms=terms.model_dump(mode="json"))["sheets"]
    verdict = answer("check", sheets=cells, opening=SECRETS)
    review = verdict["review"]
    assert (review["terms"] or review["open"])["terms"] == terms.model_dump(mode="json")
    assert verdict["has_steps"] == (path == WAREHOUSE) == bool(review["terms"])
    (tmp_path / "draft.xlsx").write_bytes(answer("workbook", sheets=cells))
    assert bidproof.read_scenario(tmp_path / "draft.xlsx").terms() == terms


def test_each_fault_has_its_place_and_plain_words():
    items = [["item", "volume", "max_volume"], ["a_b", "9", "3"], ["desk", "ten"], ["lamp"]]
    auction = [["setting", "value"], ["max_rounds", "2.5"]]
    faults = answer("check", sheets=sheets(Items=items, Auction=auction))["faults"]
    assert [(x["sheet"], x["row"], x["column"], x["text"]) for x in faults] == [
        ("Auction", 2, "value of max_rounds", "must be a whole number"),
        ("Items", 2, "item", "the max volume of 'a_b' is below its volume"),
        ("Items", 3, "volume", "'ten' is not a number"),
        ("Items", 4, "volume", "is missing"),
    ]


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        (["gamma", "0.1%"], "no round will be held"),
        (["valid_seconds", "6 days"], "stop being valid"),
    ],
)
def test_timing_that_cannot_work_draws_a_warning(setting, warning):
    auction = [["setting", "value"], ["opening_seconds", "1 week"], setting]
    given = sheets(Items=[["item", "volume"], ["bolt", "5"]], Auction=auction)
    (said,) = answer("check", sheets=given)["warnings"]
    assert warning in said["text"]


def test_names_that_the_second_entry_would_be_refused_for_are_found_first():
    twins = [["supplier"], ["Acme Ltd"], ["ACME LTD"]]
    given = sheets(Items=[["item", "volume"], ["bolt", "5"]], Suppliers=twins)
    (fault,) = answer("check", sheets=given, opening=SECRETS)["faults"]
    assert fault["sheet"] == "Suppliers" and "the same name to a reader" in fault["text"]


@pytest.mark.parametrize(
    ("names", "unit", "noun"),
    [
        (["A", "B"], "loads", "lane"),
        (["Part 1", "part-2"], "", "part"),
        (["Lane 1", "B"], "", "item"),
    ],
)
def test_a_rule_is_said_in_the_buyers_word_for_an_item(names, unit, noun):
    items = [["item", "volume", "unit"], *([name, "5", unit] for name in names)]
    rules = [["measure", "at most", "items counted"], ["number of suppliers", "2", "each item"]]
    verdict = answer("check", sheets=sheets(Items=items, Rules=rules))
    assert verdict["sentences"] == [f"Rule 1: At most 2 suppliers for each {noun}."]


def test_only_columns_that_hold_terms_may_be_sent():
    headers = ["Vendor", "Order cost (EUR)", "floor", "markup", "min_profit", "Supplier margin"]
    columns = answer("columns", sheet="Suppliers", headers=[*headers, "qualiti"])["columns"]
    assert [one["name"] for one in columns] == ["supplier", "order_cost", *[None] * 5]
    assert columns[-1]["near"] == "quality"
    forms = answer("forms", territory="GB")
    assert "Bids" not in forms["sheets"] and forms["currency"] == "GBP"
    private = {"bids", "markup", "floor", "min_profit", "capacity"}
    assert private <= {*forms["private_fields"]} and not private & {*forms["fields"]["suppliers"]}


def test_a_tender_may_be_called_budget():
    titled = [["setting", "value"], ["title", "Budget"]]
    verdict = answer("check", sheets=sheets(Tender=titled, Items=[["item", "volume"], ["a", "5"]]))
    assert verdict["has_steps"] and not verdict["faults"]


GUESSES = {
    "item": "Lane, Lane ID, Part no., Part #, SKU, Item code, Material number, Artikel-Nr.",
    "origin": "Origin, Origin city, From, Origin ZIP code",
    "destination": "Destination, Dest. state, To",
    "description": "Description, Lane description, Part name, Bezeichnung",
    "detail": "Equipment, Miles, Weight (lb)",
    "volume": "Loads, Qty, Annual volume, Loads per year, Order qty, Est. usage, Menge",
    "unit": "UoM, Unit, Unit of measure",
    "baseline_price": "Last year's price, Unit price, Current rate ($), Price per 100, Unit cost",
    "ceiling_price": "Max price, Ceiling",
    "tags": "Region, Category, Item group",
    "per": "Price unit",
    None: "Total price, Annual spend, Target rate, Incumbent, Supplier name, Min order qty, Markup",
}


def test_columns_are_guessed_from_the_names_that_people_use():
    expected = {header: role for role, all in GUESSES.items() for header in all.split(", ")}
    assert {header: guess_column("Items", header).role for header in expected} == expected


@pytest.mark.parametrize(
    ("header", "field", "said"),
    [
        ("Last year's price", "money", ""),
        ("Last price (GBP per 100)", "money", "GBP per 100"),
        ("Rate per mile", "money", "per mile"),
        ("2026 rate $", "money", "$"),
        ("Weekly loads", "quantity", "weekly"),
        ("Volume (thousands)", "quantity", "thousands"),
        ("Loads", "unit", "load"),
        ("Qty (kg)", "unit", "kg"),
        ("Qty", "unit", None),
    ],
)
def test_what_a_header_says_of_its_figures_is_kept(header, field, said):
    assert getattr(guess_column("Items", header), field) == said


def test_only_a_listed_buyer_is_answered_and_within_limits(tmp_path):
    with serving(tmp_path / "store.db") as server:

        def asked(who, body, name="check"):
            return ask(server, who, "POST", f"/v1/drafts/{name}", body)

        assert asked("buyer", b"{}", "forms").status_code == 200
        assert code(asked("acme", b"{}", "forms")) == (403, "unlisted-buyer")
        assert code(asked(None, b"{}", "forms")) == (401, "unsigned-request")
        assert code(asked("buyer", b"{}", "other")) == (404, "no-such-route")
        assert code(asked("buyer", b" " * (MOST_BYTES + 1))) == (413, "too-large")
        many = json.dumps({"sheets": sheets(Items=[[""] * 500] * 1001)}).encode()
        assert "at most 500,000 cells" in asked("buyer", many).json()["error"]["message"]
