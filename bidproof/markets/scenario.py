"""A scenario: the terms, with suppliers' bids and private costs where they are known."""

from abc import abstractmethod
from collections.abc import Mapping

from bidproof.markets.quotes import BaseQuote
from rules.markets.costing import Costing
from rules.markets.kinds import market_for
from rules.markets.market import BaseMarket
from rules.markets.terms import BaseTerms
from rules.values.collector import no_collection
from rules.values.errors import InputError


class BaseScenario(BaseTerms):
    """Terms whose suppliers may carry bids and costs. Only `terms()` ever reaches a ledger."""

    @abstractmethod
    def terms(self) -> BaseTerms:
        """The terms alone, with no bid, cost or markup."""

    @abstractmethod
    def quotes(self) -> Mapping[str, BaseQuote]:
        """Every listed supplier's quote, by id and in order. One with no bids is only invited."""


def bidders_of(scenario: BaseScenario) -> dict[str, BaseQuote]:
    """The quotes that hold bids."""
    return {name: quote for name, quote in scenario.quotes().items() if quote.bids}


@no_collection()
def market_of(scenario: BaseScenario) -> BaseMarket:
    """The market of a scenario's opening bids."""
    terms, quotes = scenario.terms(), bidders_of(scenario)
    return market_for(terms, ((terms.invited[name], quotes[name].offer()) for name in quotes))


def costings_of(scenario: BaseScenario) -> dict[str, Costing]:
    """The costs of every supplier that bids."""
    costings = {}
    for name, quote in bidders_of(scenario).items():
        try:
            costings[name] = quote.costing()
        except InputError as error:
            raise InputError(f"a simulation needs the costs of {name!r}: {error}") from None
    return costings
