"""A tender's plan, which is nothing but its orders."""

from rules.markets.plans import BasePlan


class TenderPlan(BasePlan):
    """What is ordered from each winner. An item that a purchase leaves out has the quantity 0."""
