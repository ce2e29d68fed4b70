"""What an auditor's page needs in order to attest. The checks themselves are the browser's."""

from typing import Any

from bidproof.checking.audit_tables import auditors_table
from bidproof.checking.verdicts import attestation_of
from bidproof.parties.auditor import is_time_to_attest, to_attest
from bidproof.server.pages.sight import Sight
from bidproof.server.pages.tables import page_table
from ledger.auditing.oversight import attestors_of


def attesting(sight: Sight) -> dict[str, Any]:
    """By each auditor's key, how far it has attested, and whether its agent would attest now."""
    state, attestors = sight.state, attestors_of(sight.state)
    awaited = {one.key for one in state.awaited_auditors()}
    in_time = is_time_to_attest(state, lapsed=False)
    return {
        "auditors": {
            one.key: {
                "attested": one.attested.size,
                "anything_new": one.attested.size < state.last_said,
                "due": in_time and one.attested.size < to_attest(state, one.key),
                "awaited": one.key in awaited,
            }
            for one in attestors
        },
        "needs_search": state.needs_search and not state.ending,
        "table": page_table(auditors_table(map(attestation_of, attestors))),
    }
