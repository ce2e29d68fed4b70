"""A whole auction in which every party plays its best, each with its own key."""

import os
import tempfile
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from multiprocessing.pool import ThreadPool
from pathlib import Path

from bidproof.checking.audits import examine
from bidproof.checking.simulation_results import PRIVATE_FILE, Simulation
from bidproof.checking.status import Status, ending_of
from bidproof.markets.kinds import kind_of
from bidproof.markets.scenario import BaseScenario, bidders_of, costings_of
from bidproof.parties.auction import Participant
from bidproof.parties.awarding import ending_without_plan
from bidproof.parties.buyer import Buyer
from bidproof.parties.challenges import better_plan
from bidproof.parties.host import Host
from bidproof.parties.supplier import Supplier
from bidproof.solving.awards import Solving, SolvingApart, best_award
from bidproof.solving.strategies import Strategy, best_update, strategy_named
from bidproof.transport.local import LocalTransport
from bidproof.values.documents import write_document
from bidproof.values.measured import EARNINGS, measured
from ledger.auditing.audit import require_valid
from ledger.auditing.replay import Replay, Round
from ledger.chain.chain import Chain
from ledger.chain.keys import Key
from ledger.disk.files import File, about
from ledger.following.share import share_of
from ledger.stores.clock import now
from rules.auction import statements as said
from rules.auction.shares import stated
from rules.markets.costing import Costing
from rules.markets.measures import COST, Measure
from rules.markets.terms import Schedule
from rules.values.errors import RefusedError
from rules.values.numbers import round_down
from solvers.interface import TIMED_OUT

_OUT_OF_TIME = "The simulation's time limit was reached"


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
    Nobody is waited for, so the terms' schedule and auditors are left out. In the paper's auction,
    suppliers follow the `paper` strategy, or with `forecast` that of `Supplier.best_update`. In a
    tender or pooled rounds they always follow the latter, by their notices alone if it is
    confidential. An auction with no plan is ended, never amended.
    """
    chosen = strategy_named(strategy)
    solving, costings = solving or Solving(), costings_of(scenario)
    with about(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
    terms = scenario.terms().model_copy(update={"schedule": Schedule(), "auditors": ()})
    with tempfile.TemporaryDirectory() as scratch:
        # The parties share one verified copy, and certificates are checked once, by the audit.
        store = LocalTransport(
            str(Path(scratch) / "store.db"), create=True, checker=lambda *_: None
        )
        with Host(store, None) as host:
            buyer, bidders = host.open(terms, Key.generate()), []
            buyer._follower.checks_certificates = False
            for name, quote in bidders_of(scenario).items():
                key = Key.generate()
                buyer.admit(name, key.public)
                bidders.append(Supplier(store, buyer._follower, key))
                bidders[-1].bid(quote)
            workers = min(workers or os.cpu_count() or 1, len(bidders) or 1)
            _play(costings, buyer, bidders, solving, chosen, workers, progress or (lambda _: None))
            ledger = buyer.export(folder)
    outcome = _outcome(ledger, costings, solving)
    write_document(ledger.with_name(PRIVATE_FILE), outcome, private=True)
    return outcome


def _play(
    costings: Mapping[str, Costing],
    buyer: Buyer,
    bidders: list[Supplier],
    solving: Solving,
    strategy: Strategy,
    workers: int,
    progress: Callable[[Status], None],
) -> None:
    apart = SolvingApart(**vars(solving)) if workers > 1 else solving
    follower = buyer._follower
    opened = Chain().extended(follower.history[0][0])[0].state

    def move(bidder: Supplier) -> said.Updated | said.Passed:
        known = state
        if opened and state.terms.confidential:
            entries = (entry for _, entry in follower.history)
            known = share_of(opened, follower.chain, entries, bidder.name)
        try:
            best = best_update(known, bidder.name, costings[bidder.name], apart, strategy)
        except RefusedError as refusal:
            if refusal.code != TIMED_OUT:
                raise
            best = None
        return best.update if best else said.Passed()

    with ThreadPool(workers) as threads:  # whose threads, unlike an executor's, yield to Ctrl-C
        while (status := buyer.status()).stage != "ended":
            progress(status)
            state = buyer._refresh()
            if status.stage == "award-due":
                _award(buyer, solving)
            elif state.needs_search and not state.challengers:
                _audit_the_award(buyer, solving)
            elif status.stage == "end-due" and status.waiting_for:
                _challenge_or_waive(bidders, solving)
            else:
                if status.stage == "revealing":
                    for bidder in bidders:
                        bidder.reveal()
                if status.stage == "round":
                    for bidder, body in zip(bidders, threads.map(move, bidders, 1), strict=True):
                        bidder._say(body)
                buyer.close_round()


def _award(buyer: Buyer, solving: Solving) -> None:
    """No more is proved than the terms demand, since simulated suppliers keep nobody waiting."""
    state, mechanism = buyer._refresh(), buyer.terms.mechanism
    solution = buyer._solve(state, solving, closely=mechanism.demands_proof)
    if solution.infeasible:
        ending = ending_without_plan(state, solution)
        buyer._send(buyer._statement(state, ending), solution.certificate)
    else:
        buyer._publish(state, solution, _OUT_OF_TIME if mechanism.pooled else None)


def _challenge_or_waive(bidders: list[Supplier], solving: Solving) -> None:
    """All would search the same prices in the same way, so one does."""
    if better := bidders[0].find_challenge(solving):
        next((one for one in bidders if one.name in better.winners), bidders[0]).challenge(better)
        return
    for bidder in bidders:
        bidder.pass_round()


def _audit_the_award(buyer: Buyer, solving: Solving) -> None:
    """In a confidential auction it takes an auditor to search for an award that was not proved."""
    key = Key.generate()
    buyer.admit_auditor("Simulated auditor", key.public)
    state, chain = buyer._refresh(), buyer._follower.chain
    auditor = _Searcher(buyer._transport, buyer._follower, key)
    if better := better_plan(state, solving, buyer._certificate):
        auditor._say(said.Challenged(plan=better))
    else:
        found_none = said.Attested(size=chain.size, head=chain.head, time=now(), searched=True)
        auditor._say(found_none.but(wider_gaps=state.wider_gaps))


class _Searcher(Participant):
    _role = "auditor"


def _outcome(ledger: Path, costings: dict[str, Costing], solving: Solving) -> Simulation:
    replay = Replay()
    state = require_valid(examine(ledger, observers=[replay]))
    opening, final, best = replay.rounds[0].award, state.award, None
    if final:
        floors = kind_of(state.terms).analysis.at_floors(state.market, costings)
        best = best_award(floors, solving, (final.plan,)).value
    by_round = tuple(_supplier_profits(one, costings) for one in replay.rounds)
    measure = state.terms.measure
    values = {
        "opening_{}": stated(opening.value) if opening else None,
        "final_{}": stated(final.value) if final else None,
        "best_possible_{}": None if best is None else stated(best),
    }
    earnings = f"supplier_{EARNINGS[measure.noun]}s"
    figures = measured(measure, values)
    figures |= {earnings: by_round[-1], f"{earnings}_by_round": by_round}
    return Simulation(
        auction=state.auction,
        ending=ending_of(state) or "",
        rounds=state.round,
        opening_share=_share(measure, opening.value, best) if opening else None,
        final_share=_share(measure, final.value, best) if final else None,
        winners=tuple(final.plan.winners) if final else (),
        **figures,
    )


def _supplier_profits(one: Round, costings: dict[str, Costing]) -> dict[str, Decimal]:
    if one.award is None:
        return {}
    analysis = kind_of(one.market.terms).analysis
    return {
        name: stated(analysis.supplier_profit(one.market, name, costing, one.award.plan))
        for name, costing in costings.items()
    }


def _share(measure: Measure, reached: Fraction, best: Fraction | None) -> Decimal | None:
    if best is None:
        return None
    part, whole = (-best, -reached) if measure == COST else (reached, best)
    return round_down(part / whole, 6) if whole > 0 else None
