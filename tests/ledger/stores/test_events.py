import sqlite3
import sys
from contextlib import closing

from ledger.stores.events import AuctionOpened, Events, sequence_id


def test_a_new_store_commits_while_a_profiler_holds_its_frames(tmp_path):
    """As Dask's does. No statement may be left for the end of a frame to finish."""
    frames, path, sequence = [], tmp_path / "store.db", sequence_id("an auction")
    sys.setprofile(lambda frame, *_: frames.append(frame))
    try:
        events = Events(str(path))
    finally:
        sys.setprofile(None)
    with closing(events):
        assert events.record([AuctionOpened(sequence, 1, b"line")])
        assert events.after(sequence, 0, 1) == [b"line"]
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA journal_mode").fetchall() == [("wal",)]
