"""`python -m tests.fuzzing SECONDS [TARGET...]` gives each target an equal share of the time."""

import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from tests.fuzzing.evidence import Evidence
from tests.fuzzing.files import Files
from tests.fuzzing.page import Page
from tests.fuzzing.routes import Routes


def fuzz(targets, name, seconds):
    """Prints each new fault with its seed, and then the counts. Returns the number of faults."""
    outcomes, seen, end = Counter(), set(), time.monotonic() + seconds
    while (start := time.monotonic()) < end:
        seed = random.randrange(10**9)
        try:
            outcomes[targets.attempt(name, seed)] += 1
        except Exception as error:
            outcomes["FAULT"] += 1
            if (where := traceback.extract_tb(error.__traceback__)[-1][:2]) not in seen:
                seen.add(where)
                print(name, seed, traceback.format_exc(limit=-3)[-3000:])
        if time.monotonic() > start + 5:
            print(name, seed, "was slow")
    print(f"{name}: {outcomes.total()}", dict(outcomes), flush=True)
    return len(seen)


def main(seconds, *chosen):
    groups = {
        group: [name for name in group.names() if name in chosen or not chosen]
        for group in (Files, Evidence, Routes, Page)
    }
    share, faults = float(seconds) / sum(map(len, groups.values())), 0
    for group in filter(groups.get, groups):
        with tempfile.TemporaryDirectory() as scratch, group(Path(scratch)) as targets:
            faults += sum(fuzz(targets, name, share) for name in groups[group])
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
