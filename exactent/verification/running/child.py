"""A child process that may crash, hang or flood its output, without harm to this one."""

import contextlib
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from typing import IO

from exactent.errors import InputError, quoted
from exactent.verification.running import reaper

_LONGEST_LINE = 100_000
_WAITING_LINES = 100
_ERROR_TAIL = 2000


class CaseFailure(Exception):
    """An implementation gave no answer to one case."""


class Child:
    """Started without a shell, in a session of its own so that `stop` also ends its children."""

    def __init__(self, arguments: Sequence[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot start {quoted(arguments[0], 200)}: {reason}") from None
        self.pid = self._process.pid
        self._lines: queue.Queue[bytes] = queue.Queue(_WAITING_LINES)
        self._errors, self._stopped = b"", False
        self._error_reader = threading.Thread(target=self._read_errors, args=[self._process.stderr], daemon=True)
        self._error_reader.start()
        threading.Thread(target=self._read_lines, args=[self._process.stdout], daemon=True).start()

    def _read_lines(self, stream: IO[bytes]) -> None:
        with stream:
            while not self._stopped:
                self._lines.put(line := stream.readline(_LONGEST_LINE))
                if not line:
                    return

    def _read_errors(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), _LONGEST_LINE):
                self._errors = (self._errors + chunk)[-_ERROR_TAIL:]

    def send(self, line: str, *, last: bool = False) -> None:
        """In the background, since the child may never read it."""

        def write(stream: IO[bytes]) -> None:
            with contextlib.suppress(OSError, ValueError):
                stream.write(line.encode() + b"\n")
                stream.flush()
                if last:
                    stream.close()

        threading.Thread(target=write, args=[self._process.stdin], daemon=True).start()

    def receive(self, deadline: float) -> str | None:
        """The next line, or None where the child has ended with status 0."""
        try:
            if time.monotonic() > deadline:
                raise queue.Empty
            if line := self._lines.get(timeout=max(deadline - time.monotonic(), 0)):
                return line.decode("utf-8-sig", "replace").strip()
            status = self._process.wait(max(deadline - time.monotonic(), 0))
        except (queue.Empty, subprocess.TimeoutExpired):
            raise CaseFailure("timed out") from None
        if status == 0:
            return None
        self._error_reader.join(1)
        last_error = self._errors.decode("utf-8", "replace").strip().rpartition("\n")[2]
        cause = f"exit status {status}" if status > 0 else f"killed by signal {-status}"
        raise CaseFailure(f"crashed, {cause}" + (f": {quoted(last_error, 120)}" if last_error else ""))

    def stop(self) -> None:
        self._stopped = True
        reaper.end_family(self.pid)
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(queue.Empty):  # frees a reader that waits for room
            self._lines.get_nowait()
        with contextlib.suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()


class Keeper:
    """Holds one child at a time, and keeps the reaper told of it."""

    def __init__(self, to_reaper: IO[bytes]) -> None:
        self.child: Child | None = None
        self._to_reaper = to_reaper

    def start(self, arguments: Sequence[str]) -> Child:
        self.child = Child(arguments)
        self._tell(self.child.pid)
        return self.child

    def stop(self) -> None:
        if self.child is not None:
            self.child.stop()
            self.child = None
            self._tell(0)

    def _tell(self, pid: int) -> None:
        with contextlib.suppress(OSError):
            self._to_reaper.write(b"%d\n" % pid)


@contextlib.contextmanager
def keeping() -> Iterator[Keeper]:
    """No child outlives the block, nor this process if a signal kills it there. No signal handler is needed."""
    program, null = [sys.executable, "-I", "-S", reaper.__file__], subprocess.DEVNULL
    with subprocess.Popen(program, 0, stdin=subprocess.PIPE, stdout=null, stderr=null, start_new_session=True) as watch:
        assert watch.stdin is not None
        keeper = Keeper(watch.stdin)
        try:
            yield keeper
        finally:
            keeper.stop()
