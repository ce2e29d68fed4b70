"""The tender with which a new workbook is filled in."""

from bidproof.markets.tender.scenario import Tender


def example_tender() -> Tender:
    """Small enough to type over, and with one of each thing that most buyers need."""
    columns = ("id", "description", "volume", "unit", "baseline_price")
    items = [
        ("CH-100", "Task chair, adjustable arms, five-year warranty", 120, "piece", 185),
        ("DK-160", "Sit-stand desk, 160 × 80 cm, oak veneer", 60, "piece", 420),
        ("PA-A4", "Copy paper, A4, 80 g, 500 sheets", 2400, "ream", "4.35"),
    ]
    suppliers = ["Ashgrove Office", "Birchline Interiors", "Corvid Supplies"]
    rule = {"measure": "winners", "at_most": 2, "each_item": True}
    return Tender.model_validate(
        {
            "title": "Office furniture and paper",
            "currency": "EUR",
            "items": [dict(zip(columns, item, strict=True)) for item in items],
            "suppliers": [{"id": name} for name in suppliers],
            "rules": [rule | {"name": "At most 2 suppliers for each item"}],
        }
    )
