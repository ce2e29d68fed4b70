import subprocess
import sys
import time

import psutil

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
