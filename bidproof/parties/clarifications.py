"""What the buyer tells every supplier. Nothing here signs or sends."""

import re

from bidproof.values.documents import validated
from rules.auction.state import State
from rules.auction.statements import Clarified
from rules.values.errors import InputError


def clarification(state: State, text: str, answers: int | None) -> Clarified:
    """The text on one line. `answers` is the entry of a question."""
    asked = {question.entry: question.id for question in state.questions}
    if answers is not None and answers not in asked:
        raise InputError(f"entry {answers} is not a question")
    given = {"text": " ".join(text.split()), "answers": answers and asked[answers]}
    return validated(Clarified, given)


def suppliers_named_in(state: State, text: str) -> list[str]:
    """Those whom rivals would hear of."""
    names = dict.fromkeys([*state.terms.invited, *state.bidders])
    return [name for name in names if re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", text)]
