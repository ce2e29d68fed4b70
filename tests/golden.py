"""What is recorded of each golden file of version 2, and what the files show between them."""

import json
import re
from functools import cache
from typing import get_args

import bidproof
from bidproof.markets.scenario import market_of
from ledger.auditing.export import notices_beside, read_lines
from ledger.auditing.proofs import records_of, verify_termination
from ledger.chain.entries import Record
from rules.values.models import LeftOutAt, Model
from tests.cases import CASES

GOLDEN = CASES.parent / "golden-2"
_AUDITED = {
    **dict.fromkeys(["valid", "auction", "head", "ending", "rules_version", "notices"], True),
    "awards": {"__all__": {"entry", "profit", "cost", "proof", "gap_amount"}},
    "attestations": {"__all__": {"name", "entries", "chain_only"}},
}
_VERIFIED = {"kind", "ending", "rounds", "round_bound", "profit", "cost", "bound", "least_cost"}


def result_of(name):
    """What the audit or the proof's check says of a path below GOLDEN, less its words."""
    path = GOLDEN / name
    if path.is_dir():
        shares = sorted(path.glob("suppliers/*"))
        return bidproof.audit(path, supplier_exports=shares).model_dump(
            mode="json", include=_AUDITED
        )
    scenario = path.with_name("scenario.json")
    about = bidproof.read_scenario(scenario) if path.name == "certificate.json" else None
    ledger = path.parent if path.name == "termination.json" else None
    found = bidproof.verify(path, ledger=ledger, scenario=about)
    return found.model_dump(mode="json", include=_VERIFIED, exclude_none=True)


def checked_paths():
    """Every export and every proof."""
    exports = (path.parent for path in GOLDEN.glob("**/ledger.jsonl"))
    patterns = ("*/*/termination.json", "*/*/certificate.json", "misbehaviour/*.json")
    proofs = (path for pattern in patterns for path in GOLDEN.glob(pattern))
    return sorted(path.relative_to(GOLDEN).as_posix() for path in (*exports, *proofs))


@cache
def statements():
    ledgers = GOLDEN.glob("auctions/*/ledger.jsonl")
    return [Record.read(line).entry().statement for path in ledgers for line in read_lines(path)]


def notices():
    exports = GOLDEN.glob("auctions/*/suppliers/*")
    return [signed.notice for path in exports for signed in notices_beside(path)]


def terminations():
    files = GOLDEN.glob("auctions/*/termination.json")
    return [verify_termination(records_of(json.loads(path.read_bytes()))) for path in files]


def certificates(kind):
    """Those for one kind of market that stand alone, each with its market's program."""
    for folder in GOLDEN.glob(f"certificates/{kind}-*"):
        program = market_of(bidproof.read_scenario(folder / "scenario.json")).program()
        yield json.loads((folder / "certificate.json").read_bytes()), program


def models_in(value):
    """Every model within a value."""
    if isinstance(value, Model):
        yield value
        value = [getattr(value, name) for name in type(value).model_fields]
    elif isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for member in value:
            yield from models_in(member)


def classes_in(annotation):
    """Every class of model that a value of this type may hold."""
    if isinstance(annotation, type) and issubclass(annotation, Model):
        inner = [field.annotation for field in annotation.model_fields.values()]
        return {annotation}.union(*map(classes_in, inner))
    return set().union(*map(classes_in, get_args(annotation)))


def added_fields(model):
    """A class's fields that are left out at their default, each named for where it is declared."""
    for name, field in model.model_fields.items():
        if isinstance(field.exclude_if, LeftOutAt):
            owner = next(one for one in model.__mro__ if name in one.__annotations__)
            yield f"{owner.__name__}.{name}", name, field.exclude_if


def literals(annotation):
    """Every value that a Literal, or a union of them, allows."""
    if isinstance(annotation, str):
        return {annotation}
    return set().union(*map(literals, get_args(annotation)))


def first_words(module):
    """The words with which a module's compiled patterns may begin."""
    patterns = (one.pattern for one in vars(module).values() if isinstance(one, re.Pattern))
    return {word for one in patterns for word in re.match(r"\(?([a-z|]+)", one)[1].split("|")}
