"""Suppliers' questions, and the buyer's clarifications, which go to every supplier alike."""

from rules.auction.state import Question, State
from rules.auction.statements import Asked, Clarified, Entry, question_id
from rules.values.errors import require

MAX_QUESTIONS = 50
MAX_CLARIFICATIONS = 5000


def ask(state: State, entry: Entry, name: str, body: Asked) -> State:
    """Each supplier has its own allowance, so no refusal depends on what rivals have asked."""
    own = [question.text for question in state.questions if question.supplier == name]
    require(body.text not in own, "already-acted", f"{name!r} has already asked that")
    most = f"a supplier may ask at most {MAX_QUESTIONS} questions"
    require(len(own) < MAX_QUESTIONS, "too-many", most)
    question = Question(question_id(entry.statement), entry.index, name, body.text)
    return state.but(questions=(*state.questions, question))


def clarify(state: State, body: Clarified) -> State:
    """A clarification changes no term. What it answers is not checked: suppliers could not."""
    require(body not in state.clarifications, "already-acted", "that has already been said")
    most = f"an auction has at most {MAX_CLARIFICATIONS:,} clarifications"
    require(len(state.clarifications) < MAX_CLARIFICATIONS, "too-many", most)
    return state.but(clarifications=(*state.clarifications, body))


def unanswered(state: State) -> list[Question]:
    """The questions that no clarification names."""
    answered = {clarification.answers for clarification in state.clarifications}
    return [question for question in state.questions if question.id not in answered]
