"""`stand_in.py SOCKET ARGUMENTS...` acts as `python ARGUMENTS...`, by asking `parent.py`."""

import marshal
import os
import signal
import socket
import sys
from contextlib import suppress

HEARD = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


def pass_on(number, _):
    with suppress(ProcessLookupError):
        os.kill(pid, number)


pid_to = os.environ.pop("FORKED_PID_TO", None)
request = sys.argv[2:], dict(os.environ), os.umask(0)
parent = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
parent.connect(sys.argv[1])
signal.pthread_sigmask(signal.SIG_BLOCK, HEARD)  # until there is a process to pass them to
socket.send_fds(parent, [marshal.dumps(request)], [0, 1, 2, os.open(".", os.O_RDONLY)])
pid = int(parent.recv(32))
for number in HEARD:
    signal.signal(number, pass_on)
signal.pthread_sigmask(signal.SIG_UNBLOCK, HEARD)
if pid_to:
    os.write(int(pid_to), b"%d" % pid)
    os.close(int(pid_to))
os.closerange(0, 2)  # the other end of a pipe must see the forked process close it
status = int(parent.recv(32))
if status < 0:
    if -status != signal.SIGKILL:
        signal.signal(-status, signal.SIG_DFL)
    os.kill(os.getpid(), -status)
os._exit(status)
