"""`parent.py LISTENER STAND_IN` imports the product, then forks a process for each stand-in."""

import atexit
import gc
import marshal
import multiprocessing.spawn  # noqa: F401  It must note the real interpreter.
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import types
from contextlib import suppress
from importlib import import_module

PACKAGES = ["rules", "ledger", "solvers", "bidproof"]
LATE_IMPORTS = """
    anyio._backends._asyncio httpcore openpyxl psycopg psycopg_pool typer.rich_utils
    uvicorn.lifespan.on uvicorn.loops.auto uvicorn.protocols.http.auto
"""


def preload():
    """A module that cannot be imported is left to fail in the process that needs it."""
    names = LATE_IMPORTS.split()
    for package in PACKAGES:
        found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.", lambda _: 0)
        names += [module.name for module in found if not module.name.endswith("__main__")]
    for name in names:
        with suppress(Exception):
            import_module(name)
    models = [import_module("pydantic").BaseModel]
    for model in models:  # the product puts off building each until its first use
        models += model.__subclasses__()
        if model.__module__.partition(".")[0] in PACKAGES:
            with suppress(Exception):
                model.model_rebuild()


def fork_on_request(listener):
    """Return only in a forked process, with its request. End when standard input closes."""
    woken, wake = socket.socketpair()
    wake.setblocking(False)
    signal.set_wakeup_fd(wake.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    stand_ins, abandoned = {}, set()
    while True:
        watched = [one for pid, one in stand_ins.items() if pid not in abandoned]
        ready, _, _ = select.select([0, listener, woken, *watched], [], [])
        for pid, stand_in in stand_ins.items():
            if stand_in in ready or 0 in ready:  # a stand-in says no more unless it is killed
                os.kill(pid, signal.SIGKILL)
                abandoned.add(pid)
        if 0 in ready:
            os._exit(0)
        if woken in ready:
            woken.recv(4096)
            while stand_ins and (ended := os.waitpid(-1, os.WNOHANG))[0]:
                abandoned.discard(ended[0])
                with stand_ins.pop(ended[0]) as stand_in, suppress(OSError):
                    stand_in.send(b"%d" % os.waitstatus_to_exitcode(ended[1]))
        if listener in ready:
            stand_in, _ = listener.accept()
            request, files, _, _ = socket.recv_fds(stand_in, 2**18, 4)
            if not request:
                stand_in.close()
                continue
            if not (pid := os.fork()):
                signal.set_wakeup_fd(-1)
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                for one in (listener, woken, wake, stand_in, *stand_ins.values()):
                    one.close()
                return files, *marshal.loads(request)
            stand_ins[pid] = stand_in
            for file in files:
                os.close(file)
            with suppress(OSError):
                stand_in.send(b"%d" % pid)


def read_at_start_up(environment):
    return {k: v for k, v in environment.items() if k.startswith(("PYTHON", "LANG", "LC_"))}


def become(files, arguments, environment, umask):
    """Do as `python` would. What only a new interpreter can honour gets a new interpreter."""
    *streams, folder = files
    for number, file in enumerate(streams):
        os.dup2(file, number)
    os.fchdir(folder)
    for file in files:
        os.close(file)
    os.umask(umask)
    os.setsid()  # Linux shares the cores among sessions, and one share would not do for all
    safe_path = arguments[0] == "-P"
    first, *rest = arguments[safe_path:]
    unknown_option = first.startswith("-") and first not in ("-c", "-m")
    if unknown_option or read_at_start_up(environment) != read_at_start_up(os.environ):
        os.execve(sys.executable, [sys.executable, *arguments], environment)
    os.environ.clear()
    os.environ.update(environment)
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        old = getattr(sys, name)
        buffering = 1 if name == "stderr" or old.write_through else -1
        new = os.fdopen(old.fileno(), mode, buffering, old.encoding, old.errors, closefd=False)
        setattr(sys, name, new)
    sys.executable = sys.argv[2]  # so that the product's own workers are forked too
    if not safe_path:
        homes = {"-c": "", "-m": os.path.realpath(".")}
        sys.path.insert(0, homes.get(first, os.path.realpath(f"{first}/..")))
    if first == "-m":
        sys.argv = rest
        runpy.run_module(rest[0], run_name="__main__", alter_sys=True)
    elif first == "-c":
        sys.argv = [first, *rest[1:]]
        sys.modules["__main__"] = main = types.ModuleType("__main__")
        exec(rest[0], vars(main))
    else:
        sys.argv = [first, *rest]
        runpy.run_path(first, run_name="__main__")


def leave():
    """Runs after threads and other exit handlers. Taking the modules apart would cost 0.2 s."""
    if status is not None:
        gc.collect()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    status = None
    atexit.register(leave)
    gc.disable()
    preload()
    gc.freeze()  # or each process's collector would copy every page that it shares
    gc.enable()
    try:
        become(*fork_on_request(socket.socket(fileno=int(sys.argv[1]))))
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else None
        raise
