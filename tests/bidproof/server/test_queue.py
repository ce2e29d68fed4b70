import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import bidproof
from bidproof.server.service import Queue


@pytest.mark.soak
def test_long_work_is_bounded_in_number_time_and_priority():
    with closing(Queue("math", running=1, waiting=1, seconds=3)) as queue:
        assert queue.call(os.nice, 0) > os.nice(0)
        with ThreadPoolExecutor(3) as pool:
            calls = [pool.submit(queue.call, time.sleep, 1) for _ in range(3)]
        assert sum(isinstance(call.exception(), bidproof.UnavailableError) for call in calls) == 1
        with pytest.raises(bidproof.RefusedError, match="out of time"):
            queue.call(time.sleep, 600)
