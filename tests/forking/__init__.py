"""Processes that start with their imports done, because importing costs more than most commands.

`parent.py` imports the product once and forks a process for each request. `stand_in.py` takes the
place of `python`: it hands over its arguments, environment, folder and streams, passes signals on,
and ends as the forked process did. A test of imports, limits or start-up uses `sys.executable`.
With FRESH=1, and anywhere but on Linux, nothing is forked.
"""

import os
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

HERE = Path(__file__).parent


class Fresh:
    """The ordinary interpreter."""

    executable = sys.executable
    start = subprocess.Popen

    @property
    def environment(self):
        return dict(os.environ)


class Preloaded:
    """An interpreter whose processes are forked."""

    def __init__(self, folder):
        self._commands = folder / "bin"
        self._commands.mkdir()
        self.executable = str(folder / "python")
        stand_in = [sys.executable, "-IS", str(HERE / "stand_in.py"), str(folder / "socket")]
        _write_script(folder / "python", stand_in)
        installed = Path(sys.executable).with_name("bidproof")
        _write_script(self._commands / "bidproof", [*stand_in, str(installed)])

    @property
    def environment(self):
        """For a shell script, so that its `bidproof` commands are forked."""
        return {**os.environ, "PATH": f"{self._commands}{os.pathsep}{os.environ['PATH']}"}

    def start(self, command, **options):
        """As `subprocess.Popen`, for a command that begins with `sys.executable`."""
        assert command[0] == sys.executable
        return Process([self.executable, *command[1:]], **options)


class Process:
    """A `Popen` whose id and signals are the forked process's own, so a kill lands at once."""

    def __init__(self, command, **options):
        reading, writing = os.pipe()
        environment = {**options.pop("env", os.environ), "FORKED_PID_TO": str(writing)}
        self._stand_in = subprocess.Popen(command, pass_fds=[writing], env=environment, **options)
        os.close(writing)
        with os.fdopen(reading) as pipe:
            self.pid = int(pipe.read())

    def __getattr__(self, name):
        return getattr(self._stand_in, name)

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def _write_script(path, command):
    path.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
    path.chmod(0o700)


@contextmanager
def interpreter():
    """The quickest interpreter that this system allows. Nothing forked from it outlives it."""
    if sys.platform != "linux" or os.environ.get("FRESH"):
        yield Fresh()
        return
    with tempfile.TemporaryDirectory(prefix="bidproof-") as folder:
        python = Preloaded(Path(folder))
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
            listener.bind(f"{folder}/socket")
            listener.listen()
            number = listener.fileno()
            parent = subprocess.Popen(
                [sys.executable, "-P", HERE / "parent.py", str(number), python.executable],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[number],
                start_new_session=True,
            )
        with parent:
            yield python
