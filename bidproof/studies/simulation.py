"""A whole auction in which every party plays its best, each with its own key."""

import os
import tempfile
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from multiprocessing.pool import ThreadPool
from pathlib import Path

from bidproof.checking.audits import examine
from bidproof.checking.simulation_results import PRIVATE_FILE, Simulation
from bidproof.checking.status import Status, ending_of
from bidproof.markets.kinds import kind_of
from bidproof.markets.scenario import BaseScenario, bidders_of, costings_of
from bidproof.parties.buyer import Buyer
from bidproof.parties.host import connect
from bidproof.parties.supplier import Supplier
from bidproof.solving.awards import Solving, SolvingApart, best_award
from bidproof.solving.strategies import Strategy, strategy_named
from bidproof.values.documents import write_document
from ledger.auditing.audit import require_valid
from ledger.auditing.replay import Replay, Round
from ledger.chain.keys import Key
from ledger.disk.files import File, about
from rules.auction.shares import stated
from rules.markets.costing import Costing
from rules.markets.terms import Schedule
from rules.values.numbers import round_down


def simulate(
    scenario: BaseScenario,
    folder: File,
    solving: Solving | None = None,
    *,
    workers: int | None = None,
    progress: Callable[[Status], None] | None = None,
    strategy: str = "paper",
) -> Simulation:
    """Run a scenario on a real ledger, export that to a folder, and audit it.

    The suppliers of a round solve in parallel, by default on every core.
    Nobody is waited for, so the terms' schedule is left out. Suppliers follow the `paper`
    strategy, or with `forecast` that of `Supplier.best_update`.
    """
    chosen = strategy_named(strategy)
    solving, costings = solving or Solving(), costings_of(scenario)
    with about(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
    terms = scenario.terms().model_copy(update={"schedule": Schedule()})
    with tempfile.TemporaryDirectory() as scratch, connect(Path(scratch) / "store.db") as host:
        buyer, bidders = host.open(terms, Key.generate()), []
        for name, quote in bidders_of(scenario).items():
            key = Key.generate()
            buyer.admit(name, key.public)
            bidders.append(host.supplier(key, buyer.id))
            bidders[-1].bid(quote)
        workers = min(workers or os.cpu_count() or 1, len(bidders) or 1)
        _play(scenario, buyer, bidders, solving, chosen, workers, progress or (lambda _: None))
        ledger = buyer.export(folder)
    outcome = _outcome(ledger, costings, solving)
    write_document(ledger.with_name(PRIVATE_FILE), outcome, private=True)
    return outcome


def _play(
    scenario: BaseScenario,
    buyer: Buyer,
    bidders: list[Supplier],
    solving: Solving,
    strategy: Strategy,
    workers: int,
    progress: Callable[[Status], None],
) -> None:
    quotes = scenario.quotes()
    apart = SolvingApart(**vars(solving)) if workers > 1 else solving
    with ThreadPool(workers) as threads:  # whose threads, unlike an executor's, yield to Ctrl-C
        while (status := buyer.status()).stage != "ended":
            progress(status)
            if status.stage == "award-due":
                buyer.award(solving)
                continue
            if status.stage == "revealing":
                for bidder in bidders:
                    bidder.reveal()
            if status.stage == "round":
                found = threads.map(
                    lambda b: b._update_in_time(quotes[b.name], apart, strategy), bidders, 1
                )
                for bidder, proposal in zip(bidders, found, strict=True):
                    if proposal:
                        bidder.update(proposal)
                    else:
                        bidder.pass_round()
            buyer.close_round()


def _outcome(ledger: Path, costings: dict[str, Costing], solving: Solving) -> Simulation:
    replay = Replay()
    state = require_valid(examine(ledger, observers=[replay]))
    opening, final, best = replay.rounds[0].award, state.award, None
    if final:
        floors = kind_of(state.terms).analysis.at_floors(state.market, costings)
        best = best_award(floors, solving, (final.plan,)).value
    by_round = tuple(_supplier_profits(one, costings) for one in replay.rounds)
    return Simulation(
        auction=state.auction,
        ending=ending_of(state) or "",
        rounds=state.round,
        opening_profit=stated(opening.value) if opening else None,
        final_profit=stated(final.value) if final else None,
        best_possible_profit=None if best is None else stated(best),
        opening_share=_share(opening.value, best) if opening else None,
        final_share=_share(final.value, best) if final else None,
        winners=tuple(final.plan.winners) if final else (),
        supplier_profits=by_round[-1],
        supplier_profits_by_round=by_round,
    )


def _supplier_profits(one: Round, costings: dict[str, Costing]) -> dict[str, Decimal]:
    if one.award is None:
        return {}
    analysis = kind_of(one.market.terms).analysis
    return {
        name: stated(analysis.supplier_profit(one.market, name, costing, one.award.plan))
        for name, costing in costings.items()
    }


def _share(reached: Fraction, best: Fraction | None) -> Decimal | None:
    return round_down(reached / best, 6) if best and best > 0 else None
