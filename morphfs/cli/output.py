"""All that the commands print. Names come from sources, so nothing reaches a terminal raw."""

import json
import os
import signal
import sys
from collections.abc import Callable, Iterable

from morphfs.errors import MorphfsError, Problem, cause_of, printable


def say(line: str) -> None:
    print(printable(line))


def say_json(document: object) -> None:
    # printable() writes \uXXXX, which inside a JSON string means the same character.
    for line in json.dumps(document, indent=2, ensure_ascii=False).split("\n"):
        say(line)


def say_table(rows: Iterable[tuple[str, object]]) -> None:
    for label, value in rows:
        if value is not None:
            say(f"{label:<14}{value}")


def complain(message: object) -> None:
    print(printable(f"morphfs: {message}"), file=sys.stderr)


def describe(problem: Problem) -> str:
    return f"{problem.severity}: {problem}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def exit_status_of(command: Callable[[], int], *, on_failure: int = 1) -> int:
    """Run a command. Whatever stops it, it cleans up, and the user gets one line."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        complain(f"{error.filename}: {cause_of(error)}" if error.filename else cause_of(error))
    except (MorphfsError, MemoryError) as error:
        complain(str(error) or "out of memory")
    else:
        return status
    return on_failure
