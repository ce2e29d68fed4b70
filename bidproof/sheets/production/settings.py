"""The single values of the buyer's workbook: where each goes in the terms, and what it means."""

from bidproof.sheets.settings import Setting

SETTINGS = {
    "title": Setting("Tender", "", "text", "What suppliers see this auction called."),
    "buyer_name": Setting(
        "Tender", "", "text", "Your organisation, as the invitation and the orders name it."
    ),
    "currency": Setting("Tender", "", "text", "One code, such as EUR, for every amount."),
    "time_unit": Setting(
        "Tender", "", "text", "Volumes, capacities and profit are per this period."
    ),
    "budget": Setting(
        "Tender",
        "",
        "money",
        "For a plain tender only: your budget or last year's spend, per period. The profit is then "
        "your saving against it. gamma is a share of what you would pay, whatever the budget.",
    ),
    "truck_capacity": Setting("Tender", "", "quantity", "The weight that one truck carries."),
    "public": Setting(
        "Tender", "", "yes-no", "yes lets anyone read closed rounds from the server."
    ),
    "sealed": Setting(
        "Tender", "", "yes-no", "yes hides opening bids even from you until all are in."
    ),
    "disclosure": Setting(
        "Tender",
        "",
        "text",
        "open: suppliers see all of this, and each other's bids. confidential: they see neither "
        "your figures nor their rivals, and the judging must be pooled.",
    ),
    "feedback": Setting(
        "Tender",
        "",
        "text",
        "If confidential, what a supplier is told: rank, distance or price-to-beat.",
    ),
    "debrief": Setting(
        "Tender",
        "",
        "text",
        "If confidential: own tells why a supplier lost, and winners also who won.",
    ),
    "clerk": Setting("Tender", "", "text", "host has the server close rounds and award for you."),
    "gamma": Setting(
        "Mechanism", "mechanism", "share", "How much an update must raise your profit, at first."
    ),
    "alpha": Setting(
        "Mechanism",
        "mechanism",
        "share",
        "After a round with no update, gamma is multiplied by this.",
    ),
    "beta": Setting(
        "Mechanism", "mechanism", "share", "The auction ends when gamma falls below this."
    ),
    "max_rounds": Setting(
        "Mechanism", "mechanism", "quantity", "The auction ends after so many rounds at most."
    ),
    "max_gap": Setting(
        "Mechanism",
        "mechanism",
        "share",
        "If set, each award must be proved this close to the best.",
    ),
    "max_gap_amount": Setting(
        "Mechanism", "mechanism", "money", "If set, each award must be proved within this amount."
    ),
    "judging": Setting(
        "Mechanism",
        "mechanism",
        "text",
        "witnessed: each update must gain gamma alone. pooled: a round's updates count together.",
    ),
    "challenge_tolerance": Setting(
        "Mechanism",
        "mechanism",
        "share",
        "By how much a supplier's plan must beat your award to challenge it.",
    ),
    "opening_seconds": Setting(
        "Mechanism",
        "schedule",
        "quantity",
        "The time for opening bids: a day is 86400. Blank waits for everyone.",
    ),
    "round_seconds": Setting(
        "Mechanism",
        "schedule",
        "quantity",
        "The time for each round, and for revealing sealed bids.",
    ),
    "challenge_seconds": Setting(
        "Mechanism", "schedule", "quantity", "How long the last award stays open to challenge."
    ),
    "valid_seconds": Setting(
        "Mechanism",
        "schedule",
        "quantity",
        "How long bids bind, from the opening. Blank is 90 days more than the schedule takes.",
    ),
    "max_winners": Setting("Limits", "limits", "quantity", "The most suppliers that may win."),
    "max_share": Setting(
        "Limits", "limits", "share", "The greatest share of any item's volume for one supplier."
    ),
    "min_order_rate": Setting(
        "Limits",
        "limits",
        "quantity",
        "The fewest orders per period to a winner. Blank is 0.02, or 1 in a plain tender.",
    ),
    "max_order_rate": Setting(
        "Limits", "limits", "quantity", "The most. Blank is 1000, or 1 in a plain tender."
    ),
    "interval_steps": Setting(
        "Limits",
        "limits",
        "quantity",
        "For orders a whole number of days apart, the days in a period: 7, 30 or 365.",
    ),
    "must_win": Setting(
        "Limits", "limits", "names", "A supplier that must win something. Copy this row for each."
    ),
    "must_win_volume": Setting(
        "Limits",
        "limits",
        "quantity",
        "The least units per period for each supplier that must win.",
    ),
}
