"""Run a command so that, whatever stops it, it cleans up and the user gets one line."""

import os
import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from morphfs.cli.output import complain, describe
from morphfs.errors import MorphfsError, cause_of


def exit_status_of(command: Callable[[], int], *, on_failure: int = 1) -> int:
    _open_closed_streams()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _unwind)
    try:
        status = command()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        complain(f"{error.filename}: {cause_of(error)}" if error.filename else cause_of(error))
    except MorphfsError as error:
        for problem in error.problems:
            complain(describe(problem))
        complain(error)
    except MemoryError:
        complain("out of memory")
    except SystemExit as ending:
        if ending.code == 128 + signal.SIGINT:
            complain("interrupted")
        raise
    else:
        return status
    return on_failure


def _unwind(number: int, frame: object) -> NoReturn:
    sys.exit(128 + number)


def _open_closed_streams() -> None:
    """Or else the next file to be opened would become one of them."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
