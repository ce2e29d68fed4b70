import pytest

from tests.cases import CASES

LEDGER = CASES.parent / "golden" / "converged" / "ledger.jsonl"


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_our_notation_is_spelled_out(run, encoding):
    shown = run("verify", LEDGER.with_name("termination.json"), PYTHONIOENCODING=encoding).stdout
    assert "gamma fell below beta" in shown and "\\u" not in shown


def test_help_is_spelled_out_too(run):
    shown = run("advise", "--help", PYTHONIOENCODING="ascii").stdout
    assert "gamma0, alpha and beta" in shown and "\\u" not in shown


def test_a_name_that_cannot_be_shown_is_escaped(run):
    assert "\\u6771.jsonl" in run("audit", "東.jsonl", status=2, PYTHONIOENCODING="ascii").stderr
