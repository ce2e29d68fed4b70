import json
import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import settings

from benchmarks.hosts import Postgres, Server
from tests.forking import interpreter
from tests.stories import key_of

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent

# The cores are taken by other tests, and a process that forks must have no threads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
# Or each fresh interpreter would compile the whole product again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def needs(present, why):
    """Skip a test whose tool is missing, except under `.ci/run`, which installs them all."""
    if not present:
        (pytest.fail if os.environ.get("NO_SKIPS") else pytest.skip)(why)
    return present


@pytest.fixture(scope="session", autouse=True)
def command_on_path():
    """Scripts call `bidproof`: make that the one in the environment under test."""
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for name in [name for name in os.environ if name.startswith("BIDPROOF_")]:
        del os.environ[name]


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell's background job ignores Ctrl-C, and so would each process that a test starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def python(command_on_path, ctrl_c_is_heard):
    """An interpreter that has done the product's imports already."""
    with interpreter() as python:
        yield python


@pytest.fixture
def run(tmp_path, python):
    """Run the command in a scratch folder, and check its exit status."""

    def run(*arguments, status=0, stdin="", fresh=False, **environment):
        executable = sys.executable if fresh else python.executable
        done = subprocess.run(
            [executable, "-m", "bidproof", *map(str, arguments)],
            cwd=tmp_path,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=300,
            env={**os.environ, **environment},
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        done.json = json.loads(done.stdout) if "--json" in arguments else None
        return done

    return run


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as postgres:
        yield postgres


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, tmp_path):
    """Where a new, empty store is."""
    if request.param == "postgres":
        return request.getfixturevalue("postgres").new_database()
    return str(tmp_path / "store.db")


@pytest.fixture
def serve(tmp_path, python):
    """Start servers with the stories' host key and buyer. None may log a traceback."""
    key, servers = tmp_path / "host.key", []
    key_of("host").save(key)

    def serve(location=None, *options):
        location = location or str(tmp_path / "store.db")
        options = options or ("--rate", "100000")
        buyers = [key_of("buyer").public]
        servers.append(Server(location, key, buyers, *options, launch=python.start))
        return servers[-1]

    yield serve
    for server in servers:
        server.kill()
        assert "Traceback" not in server.log.read_text()
