import subprocess
import sys
import time
from copy import copy

import psutil

from solvers.workers import Worker
from tests.tiny_tenders import market_of, tiny

# As on Windows, the worker's `getppid` never changes. The parent dies in the middle of a call.
PARENT = """
import os, threading, time
from solvers.workers import Worker
worker = Worker("time", 0)
worker.call(exec, "import os; os.getppid = lambda parent=os.getppid(): parent")
print(worker.call(os.getpid), flush=True)
threading.Timer(0.2, os._exit, [0]).start()
worker.call(time.sleep, 600)
"""


def test_a_busy_worker_ends_with_its_parent_without_watching_its_id():
    done = subprocess.run([sys.executable, "-c", PARENT], capture_output=True, check=True)
    try:
        worker = psutil.Process(int(done.stdout))
        for _ in range(300):
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.1)
    except psutil.NoSuchProcess:
        return
    worker.kill()
    raise AssertionError("the worker outlived its parent")


def test_a_market_arrives_whole_each_time_and_without_what_it_has_cached():
    market, worker = market_of(tiny(1)), Worker("time", 0)
    assert market.ranking and market.limits
    try:
        first, again = worker.call(copy, market), worker.call(copy, market)
    finally:
        worker.end()
    assert first == again == market and "ranking" not in vars(first)
