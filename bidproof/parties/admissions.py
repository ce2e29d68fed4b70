"""The buyer's say in who takes part: suppliers, their keys, and auditors."""

import logging
from collections.abc import Callable, Mapping
from functools import partial

from bidproof.markets.kinds import kind_of
from bidproof.parties.auction import Participant, Receipt
from bidproof.parties.links import Link
from bidproof.transport.interface import Server
from bidproof.values.documents import validated
from ledger.chain.keys import Key
from rules.auction import statements as said
from rules.auction.admission import as_admitted
from rules.auction.state import State
from rules.markets.terms import BaseSupplier, BaseTerms
from rules.values.errors import InputError, RefusedError
from rules.values.models import unknown


def supplier_with(terms: BaseTerms, name: str, costs: Mapping[str, object]) -> BaseSupplier:
    """A supplier on these costs, and for the rest on those that the terms list."""
    listed = terms.invited.get(name)
    given = {**(listed.model_dump() if listed else {"id": name}), **costs}
    return validated(kind_of(terms).supplier, given).under(terms)


def admission(
    state: State, supplier: BaseSupplier, key: str, *, one_time: bool
) -> said.SupplierAdmitted:
    """The statement that admits a supplier, on the costs that it can have now."""
    given = {"supplier": as_admitted(state, supplier), "key": key, "one_time": one_time}
    return validated(said.SupplierAdmitted, given)


def replacement(
    state: State, supplier: str, key: str, reason: str, *, one_time: bool
) -> said.KeyReplaced:
    """The statement that retires a supplier's present link or key."""
    given = {"supplier": supplier, "key": key, "reason": reason, "one_time": one_time}
    if state.version.keys_in_order and supplier in state.bidders:
        given["retires"] = state.bidders[supplier].key
    return validated(said.KeyReplaced, given)


class Admissions(Participant):
    """A part of `Buyer`."""

    def admit(self, supplier: str, key: str, **costs: object) -> Receipt:
        """Admit a supplier with its public key.

        For one that is not on the terms' list, if they have one, give at least one of
        `order_cost`, `admin_cost`, `truck_rate` and `ltl_rate`; or in a tender of `fixed_cost`,
        `factor`, `quality`, `extra` and `tags`. Once anyone has bid, such a supplier gets no tag,
        and each of its costs is raised to the highest that any other has.
        """
        return self._admit(supplier, key, costs, one_time=False)

    def invite(self, supplier: str, *, reason: str | None = None, **costs: object) -> str:
        """Admit a supplier by a link, which it can use once with `Host.join`. It is kept nowhere.

        `costs` are as for `admit`. With a `reason`, the new link takes the place of the supplier's
        earlier link or key, which was lost or stolen.
        """
        one_time = Key.generate()
        if reason is not None and costs:
            raise InputError("a new link does not change a supplier's costs")
        if reason is not None:
            self._replace_key(supplier, one_time.public, reason, one_time=True)
        elif supplier in self._refresh().bidders:
            again = f"{supplier!r} is already admitted; give a reason to replace its link or key"
            raise RefusedError("already-admitted", again)
        else:
            self._admit(supplier, one_time.public, costs, one_time=True)
        return self._link(one_time)

    def invite_auditor(self, name: str) -> str:
        """A link that lets whoever first uses it read everything, for good. It is kept nowhere.

        An earlier link under the same name stops working, if nobody has used it yet.
        """
        one_time = Key.generate()
        given = {"name": name, "key": one_time.public, "one_time": True}
        self._insist(validated(said.AuditorAdmitted, given))
        return self._link(one_time)

    def admit_auditor(self, name: str, key: str) -> Receipt:
        """Let the holder of a public key read everything, open rounds too."""
        return self._insist(validated(said.AuditorAdmitted, {"name": name, "key": key}))

    def admit_nominee(self, supplier: str, name: str) -> Receipt:
        """Let an auditor that a supplier has nominated read everything, once the auction has ended.

        To refuse one, do nothing: every audit lists a nominee that is not admitted.
        """
        key = self._nominee(supplier, name)
        return self._insist(said.AuditorAdmitted(name=name, key=key, nominated_by=supplier))

    def replace_key(self, supplier: str, key: str, reason: str) -> Receipt:
        """Retire a supplier's lost or leaked key, and bind it to a new public key."""
        return self._replace_key(supplier, key, reason, one_time=False)

    def disqualify(self, supplier: str, reason: str) -> Receipt:
        """Remove a supplier. If its bids stood, a new award is then due."""
        return self._insist(validated(said.Disqualified, {"supplier": supplier, "reason": reason}))

    def _link(self, one_time: Key) -> str:
        server = self._transport.url if isinstance(self._transport, Server) else None
        return Link(server, self.id, one_time).text

    def _admit(
        self, supplier: str, key: str, costs: dict[str, object], *, one_time: bool
    ) -> Receipt:
        listed = self.terms.invited.get(supplier)
        if self.terms.invited and not (listed or costs):
            raise InputError(
                f"{unknown('supplier', supplier, self.terms.invited)}: to admit one that the terms "
                "do not list, give one of its costs, even if that is 0"
            )
        asked = supplier_with(self.terms, supplier, costs)
        receipt = self._insist(partial(admission, supplier=asked, key=key, one_time=one_time))
        if self._refresh().bidders[supplier].supplier != asked:
            logging.getLogger("bidproof").warning(
                "Bids are in, so %r has no tag, and no lower cost than any other supplier.",
                supplier,
            )
        return receipt

    def _replace_key(self, supplier: str, key: str, reason: str, *, one_time: bool) -> Receipt:
        return self._insist(replacement(self._refresh(), supplier, key, reason, one_time=one_time))

    def _nominee(self, supplier: str, name: str) -> str:
        """The key that a supplier last nominated under a name."""
        nominations = self._refresh().nominations.items()
        keys = {one.name: key for (by, key), one in nominations if by == supplier}
        if name not in keys:
            raise RefusedError("not-nominated", f"{supplier!r}: {unknown('nominee', name, keys)}")
        return keys[name]

    def _insist(self, body: said.Body | Callable[[State], said.Body]) -> Receipt:
        """For what is meant in any stage: it is signed again if an agent or a clerk moves on."""
        while True:
            state = self._refresh()
            try:
                return self._send(self._statement(state, body(state) if callable(body) else body))
            except RefusedError as refusal:
                if refusal.code != "stale" or self._refresh().anchor == state.anchor:
                    raise
