"""The single values of a tender's workbook: where each goes in the terms, and what it means."""

from functools import partial

from bidproof.sheets.settings import Setting

_tender = partial(Setting, "Tender", "")
_auction = partial(Setting, "Auction", "")
_rounds = partial(Setting, "Auction", "mechanism")
_time = partial(Setting, "Auction", "schedule", "duration")

SETTINGS = {
    "title": _tender("text", "What suppliers see this tender called."),
    "buyer_name": _tender("text", "Your organisation, as the invitation and the orders name it."),
    "currency": _tender("text", "Yours, such as EUR. Every amount that you type is in it."),
    "quality_weight": _tender(
        "share",
        "How much quality counts. Prices are compared times 1 + weight × (100 − score) / 100, so "
        "at 20% a score of 80 adds 4%. Suppliers are told this formula. Blank is price alone.",
    ),
    "disclosure": _auction(
        "text",
        "confidential: suppliers see neither your figures nor their rivals. open: they see all "
        "of this workbook but its bids, and each other's prices after each round.",
        ("confidential", "open"),
    ),
    "feedback": _auction(
        "text",
        "What a supplier is told of each item: its rank, or also its distance from the best price, "
        "or also the price to beat.",
        ("rank", "distance", "price-to-beat"),
    ),
    "debrief": _auction(
        "text",
        "After the end, own tells why it lost, and winners also who won.",
        ("own", "winners"),
    ),
    "sealed": _auction("yes-no", "yes hides opening bids even from you until all are in."),
    "clerk": _auction(
        "text", "Type host to have the server close rounds and award for you, or a clerk's key."
    ),
    "opening_seconds": _time(
        "The time for opening bids, such as 5 days. Blank waits for everyone."
    ),
    "round_seconds": _time("The time for each round, such as 2 hours. A bare number is seconds."),
    "valid_seconds": _time("How long bids bind. Blank is 90 days more than the schedule takes."),
    "max_rounds": _rounds("quantity", "The auction ends after so many rounds at most."),
    "gamma": _rounds("share", "The minimum step: the share of the cost that a round must save."),
    "alpha": _rounds("share", "When a round saves less, the step is multiplied by this."),
    "beta": _rounds("share", "When the step falls below this, one final round follows."),
    "judging": _rounds(
        "text",
        "pooled: a round's updates count together. witnessed: each must save the step alone, which "
        "needs an open auction.",
        ("pooled", "witnessed"),
    ),
    "max_gap": _rounds("share", "If set, each award must be proved this close to the best."),
    "max_gap_amount": _rounds("money", "If set, each award must be proved within this amount."),
    "challenge_tolerance": _rounds("share", "By how much a plan must beat an award to replace it."),
    "challenge_seconds": _time("How long a last award that is not proved stays open to challenge."),
    "public": _auction("yes-no", "yes lets anyone read an open auction's closed rounds."),
}
