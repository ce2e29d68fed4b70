"""What the buyer tells every supplier. Nothing here signs or sends."""

import re

from bidproof.values.documents import validated
from rules.auction.state import State
from rules.auction.statements import Clarified
from rules.values.errors import InputError

_LEGAL_FORM = re.compile(
    r"(?i)(?:[ ,&]+(?:ab|ag|a/s|b\.?v|co|corp|gmbh|inc|kg|limited|llc|llp|ltd|n\.?v|ohg|oy|plc|pty"
    r"|s\.?a|sarl|sas|se|s\.?l|s\.?p\.?a|s\.?r\.?l)\.?){1,4}$"
)
"""People leave it out when they name a firm."""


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
    bare = {name: re.escape(_LEGAL_FORM.sub("", name) or name) for name in names}
    return [name for name in names if re.search(rf"(?i)(?<!\w){bare[name]}(?!\w)", text)]
