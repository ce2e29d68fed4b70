"""A forked process must be as separate, and report its end as truly, as a fresh one."""

import signal
import subprocess
import sys

import psutil
import pytest

from tests.live import until

SHOW = """
import os, sys
print(sys.argv, os.getcwd(), os.environ.get("WORD"), input(), sys.stdout.encoding, repr(sys.path))
print("aside", file=sys.stderr)
"""
WAIT = "import os, time; print(os.getpid(), flush=True); time.sleep(600)"


@pytest.mark.parametrize("variables", [{"WORD": "a"}, {"PYTHONIOENCODING": "cp1252"}])
@pytest.mark.parametrize("end", ["", "sys.exit(3)", "1 / 0", "os.kill(os.getpid(), 15)"])
def test_it_sees_and_ends_as_a_fresh_one(python, tmp_path, variables, end):
    def outcome(executable):
        done = subprocess.run(
            [executable, "-c", SHOW + "sys.stdout.flush()\n" + end, "two words"],
            input=b"typed\n",
            capture_output=True,
            cwd=tmp_path,
            env=python.environment | variables,
        )
        return done.returncode, done.stdout, done.stderr.splitlines()[-1]

    assert outcome(python.executable) == outcome(sys.executable)


def test_a_kill_reaches_the_process_itself(python):
    process = python.start([sys.executable, "-c", WAIT], stdout=subprocess.PIPE)
    with process.stdout:
        assert int(process.stdout.readline()) == process.pid
    process.kill()
    assert process.wait() != 0 and not psutil.pid_exists(process.pid)


@pytest.mark.skipif(sys.platform != "linux", reason="only on Linux is anything forked")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_it_ends_with_its_stand_in(python, name):
    with subprocess.Popen([python.executable, "-c", WAIT], stdout=subprocess.PIPE) as stand_in:
        pid = int(stand_in.stdout.readline())
        stand_in.send_signal(number := getattr(signal, name))
    assert stand_in.returncode == -number
    until(lambda: not psutil.pid_exists(pid))
