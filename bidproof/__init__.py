"""Procurement auctions that nobody has to take on trust.

The names here are the whole public interface; docs/api.md describes them. They are imported on
first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bidproof.checking.audits import Audit as Audit
    from bidproof.checking.audits import History as History
    from bidproof.checking.audits import audit as audit
    from bidproof.checking.audits import replay as replay
    from bidproof.checking.previews import Preview as Preview
    from bidproof.checking.previews import preview as preview
    from bidproof.checking.proofs import Verified as Verified
    from bidproof.checking.proofs import verify as verify
    from bidproof.checking.simulation_results import Simulation as Simulation
    from bidproof.checking.status import Status as Status
    from bidproof.exports.ocds import write_ocds as write_ocds
    from bidproof.exports.orders import write_orders as write_orders
    from bidproof.files.reading import read_bids as read_bids
    from bidproof.files.reading import read_scenario as read_scenario
    from bidproof.files.writing import write_scenario as write_scenario
    from bidproof.markets.analysis import Variation as Variation
    from bidproof.markets.kinds import generate as generate
    from bidproof.markets.production.scenario import Quote as Quote
    from bidproof.markets.production.scenario import Scenario as Scenario
    from bidproof.markets.tender.scenario import Tender as Tender
    from bidproof.markets.tender.scenario import TenderQuote as TenderQuote
    from bidproof.parties.agents import run_supplier_agent as run_supplier_agent
    from bidproof.parties.auction import Auction as Auction
    from bidproof.parties.auction import Receipt as Receipt
    from bidproof.parties.auditor import Auditor as Auditor
    from bidproof.parties.auditor_agent import run_auditor_agent as run_auditor_agent
    from bidproof.parties.buyer import Buyer as Buyer
    from bidproof.parties.buyer_agent import run_buyer_agent as run_buyer_agent
    from bidproof.parties.host import Host as Host
    from bidproof.parties.host import connect as connect
    from bidproof.parties.proposals import Proposal as Proposal
    from bidproof.parties.supplier import Supplier as Supplier
    from bidproof.solving.awards import Solved as Solved
    from bidproof.solving.awards import Solving as Solving
    from bidproof.solving.awards import solve as solve
    from bidproof.solving.price_to_beat import LeastCut as LeastCut
    from bidproof.studies.advice import Advice as Advice
    from bidproof.studies.advice import advise as advise
    from bidproof.studies.runs import Run as Run
    from bidproof.studies.runs import RunResult as RunResult
    from bidproof.studies.simulation import simulate as simulate
    from bidproof.studies.study import study as study
    from bidproof.studies.what_if import Alternative as Alternative
    from bidproof.studies.what_if import what_if as what_if
    from bidproof.web.report import write_report as write_report
    from ledger.auditing.misbehaviour import MisbehaviourError as MisbehaviourError
    from ledger.chain.keys import Key as Key
    from rules.markets.production.bids import Offer as Offer
    from rules.markets.production.plans import Plan as Plan
    from rules.markets.production.terms import Terms as Terms
    from rules.markets.tender.offers import TenderOffer as TenderOffer
    from rules.markets.tender.plans import TenderPlan as TenderPlan
    from rules.markets.tender.terms import TenderTerms as TenderTerms
    from rules.values.errors import BidproofError as BidproofError
    from rules.values.errors import InputError as InputError
    from rules.values.errors import RefusedError as RefusedError
    from rules.values.errors import UnavailableError as UnavailableError

_HOMES = {
    "bidproof.parties.agents": "run_supplier_agent",
    "bidproof.parties.buyer_agent": "run_buyer_agent",
    "bidproof.parties.auction": "Auction Receipt",
    "bidproof.parties.supplier": "Supplier",
    "bidproof.parties.proposals": "Proposal",
    "bidproof.parties.buyer": "Buyer",
    "bidproof.parties.auditor": "Auditor",
    "bidproof.parties.auditor_agent": "run_auditor_agent",
    "bidproof.checking.previews": "Preview preview",
    "bidproof.checking.audits": "Audit History audit replay",
    "bidproof.files.reading": "read_bids read_scenario",
    "bidproof.files.writing": "write_scenario",
    "bidproof.exports.orders": "write_orders",
    "bidproof.exports.ocds": "write_ocds",
    "bidproof.studies.what_if": "Alternative what_if",
    "bidproof.markets.analysis": "Variation",
    "bidproof.solving.price_to_beat": "LeastCut",
    "bidproof.parties.host": "Host connect",
    "bidproof.markets.production.scenario": "Quote Scenario",
    "bidproof.checking.simulation_results": "Simulation",
    "bidproof.studies.simulation": "simulate",
    "bidproof.web.report": "write_report",
    "bidproof.solving.awards": "Solved Solving solve",
    "bidproof.checking.status": "Status",
    "bidproof.studies.advice": "Advice advise",
    "bidproof.markets.kinds": "generate",
    "bidproof.markets.tender.scenario": "Tender TenderQuote",
    "rules.markets.tender.offers": "TenderOffer",
    "rules.markets.tender.plans": "TenderPlan",
    "rules.markets.tender.terms": "TenderTerms",
    "bidproof.studies.runs": "Run RunResult",
    "bidproof.studies.study": "study",
    "bidproof.checking.proofs": "Verified verify",
    "ledger.chain.keys": "Key",
    "ledger.auditing.misbehaviour": "MisbehaviourError",
    "rules.markets.production.bids": "Offer",
    "rules.values.errors": "BidproofError InputError RefusedError UnavailableError",
    "rules.markets.production.plans": "Plan",
    "rules.markets.production.terms": "Terms",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'bidproof' has no attribute {name!r}")
        return getattr(import_module(_HOME_OF[name]), name)

    def __dir__() -> list[str]:
        return __all__
