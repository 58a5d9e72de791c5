"""Ends a child process with all that it started.

As a program it outlives a verification that is killed outright: it reads process ids, 0 for none, and when its input
closes it ends the last one. It needs the standard library alone.
"""

import contextlib
import os
import signal
import subprocess
import sys


def end_family(leader: int) -> None:
    """Kill a process that leads a session, and its descendants."""
    if sys.platform == "win32":
        with contextlib.suppress(OSError):
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
        return
    family = _family(leader)  # first, since the dead lose their children
    with contextlib.suppress(OSError):
        os.killpg(leader, signal.SIGKILL)
    for member in family:
        with contextlib.suppress(OSError):
            os.kill(member, signal.SIGKILL)


def _family(leader: int) -> set[int]:
    """The session's members and their descendants, which may have left its process group. Empty without /proc."""
    parents, family = {}, set()
    for name in filter(str.isdigit, os.listdir("/proc") if os.path.isdir("/proc") else []):
        with contextlib.suppress(OSError, ValueError), open(f"/proc/{name}/stat", "rb") as status:
            parent, _, session = map(int, status.read().rpartition(b")")[2].split()[1:4])
            parents[int(name)] = parent
            if session == leader:
                family.add(int(name))
    while born := {process for process, parent in parents.items() if parent in family} - family:
        family |= born
    return family


if __name__ == "__main__":
    *_, last = 0, *map(int, sys.stdin)
    if last:
        end_family(last)
