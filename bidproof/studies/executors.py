"""Where runs are played: in local processes, or on a Dask cluster."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from multiprocessing.pool import ThreadPool

from bidproof.markets.scenario import BaseScenario
from bidproof.solving.awards import Solving
from bidproof.studies.runs import play
from rules.values.errors import BidproofError, InputError, UnavailableError
from solvers.workers import Workers

Played = Iterator[tuple[str, dict[str, bytes] | str]]
"""Each run's name as it finishes, with its files or why it failed."""


def locally(
    scenarios: Mapping[str, BaseScenario], solving: Solving, strategy: str, workers: int | None
) -> Played:
    """A run that crashes its process fails alone."""

    def one(name: str) -> tuple[str, dict[str, bytes] | str]:
        try:
            return name, processes.call(play, scenarios[name], solving, strategy)
        except BidproofError as error:
            return name, str(error)

    with (
        closing(Workers(play.__module__)) as processes,
        ThreadPool(workers or os.cpu_count()) as threads,
    ):
        yield from threads.imap_unordered(one, scenarios)


def on_cluster(
    scenarios: Mapping[str, BaseScenario], solving: Solving, strategy: str, address: str
) -> Played:
    """The cluster's workers must have this version of bidproof. They see the scenarios' costs."""
    try:
        import distributed
    except ImportError:
        raise InputError("a cluster needs bidproof's `cluster` extra to be installed") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UnavailableError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        names = {
            client.submit(play, one, solving, strategy, pure=False): n
            for n, one in scenarios.items()
        }
        for future in distributed.as_completed(names, loop=client.loop):
            try:
                files: dict[str, bytes] | str = future.result()
            except Exception as error:  # whatever a worker raised, or its death
                files = str(error) or type(error).__name__
            yield names.pop(future), files
