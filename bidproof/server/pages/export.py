"""A reader's export of an auction, as one zip."""

from functools import partial
from itertools import takewhile

from bidproof.server.pages.results.downloads import zipped
from bidproof.server.service import Service
from ledger.auditing.export import export_files, share_files
from ledger.chain.notices import SignedNotice
from ledger.stores.readers import has_share, notified
from rules.auction.disclosure import veiled_for


def export_for(service: Service, key: str, auction: str, size: int) -> bytes:
    """For a key that has been admitted. It takes in at least so many entries."""
    chain, history = service.watchlist.history(service.store, auction, size)
    state = chain.state
    assert state is not None
    if has_share(state, key):
        supplier = notified(state, key)
        lines = [r.withheld() if chain.hides(r, supplier) else r.line for r, _ in history]
        past = service.watchlist.past_notices(service.store, auction, chain.size - 1, supplier)
        latest = SignedNotice.of(chain.notice(supplier), service.store.key)
        return zipped(share_files(lines, [*past, latest.line]))
    reader = veiled_for(state, key)
    shown = takewhile(lambda one: reader is None or not chain.hides(one[0], reader), history)
    return zipped(export_files(list(shown), partial(service.store.certificate, auction)))
