"""Errors and signals as messages and exit statuses. Status 1 is left to the commands, for a wrong value."""

import contextlib
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from typing import NoReturn

import click

from exactent.cli.display.output import notify, say
from exactent.errors import InputError

_REFUSED, _DEFECT, _SIGNALLED, _CLOSED_PIPE = 2, 70, 128, 141


class _Terminated(KeyboardInterrupt):
    """Holds a signal's number. It unwinds as Ctrl-C does, so children are stopped and finished work is saved."""


@contextlib.contextmanager
def unwinding_on_signals() -> Iterator[None]:
    owner = os.getpid()

    def unwind(number: int, frame: object) -> None:
        if os.getpid() != owner:  # a forked worker inherits this handler
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        raise _Terminated(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    caught = [number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL]  # nohup holds
    for number in caught:
        signal.signal(number, unwind)
    try:
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


@contextlib.contextmanager
def explaining_failures() -> Iterator[None]:
    try:
        yield
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        if isinstance(error, click.NoSuchOption) and re.match(r"-[0-9.]", error.option_name):
            _leave(_REFUSED, "a law cannot have a negative entry")
        if error.ctx is not None:
            say(f"{error.ctx.get_usage()}\nTry '{error.ctx.command_path} --help' for help.\n")
        _leave(_REFUSED, " ".join(map(str.strip, error.format_message().splitlines())))
    except _Terminated as stop:
        _leave(_SIGNALLED + stop.args[0], signal.Signals(stop.args[0]).name, "Stopped")
    except KeyboardInterrupt:
        say("Interrupted.")
        _leave(_SIGNALLED + signal.SIGINT)
    except BrokenPipeError:
        _leave(_CLOSED_PIPE)
    except (InputError, OSError) as error:
        _leave(_REFUSED, str(error))
    except MemoryError:
        _leave(_REFUSED, "out of memory: take a smaller input, fewer digits or fewer --jobs")
    except (click.ClickException, click.exceptions.Exit, click.Abort):
        raise
    except Exception:
        sys.excepthook(*sys.exc_info())
        _leave(_DEFECT, "this is a defect in exactent, not a fault in your input")


def _leave(status: int, message: str = "", kind: str = "Error") -> NoReturn:
    with contextlib.suppress(OSError):
        notify(filter(None, [message]), kind)
    for stream in filter(None, [sys.stdout, sys.stderr]):
        try:
            stream.flush()
        except OSError:  # Python would try again at its exit, and change the status
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    raise SystemExit(status)
