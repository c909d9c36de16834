"""The process behind a mount, as seen from outside, even while it does not answer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def known_as_daemon_of(device: int) -> Iterator[None]:
    """Linux does not say which process serves a mount, so the daemon holds a file that does."""
    with open(os.memfd_create(_badge(device)), "rb"):
        yield


def daemon_of(device: int) -> int | None:
    wanted = f"/memfd:{_badge(device)} (deleted)"
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError):  # it has ended, or is another user's
            for fd in os.listdir(f"/proc/{pid}/fd"):
                with suppress(OSError):
                    if os.readlink(f"/proc/{pid}/fd/{fd}") == wanted:
                        return int(pid)
    return None


def is_stopped(pid: int) -> bool:
    return _status(pid)[:1] in (["T"], ["t"])


def has_ended(pid: int) -> bool:
    """Its first thread has. Another may yet be stuck in the kernel."""
    return _status(pid)[:1] in ([], ["Z"], ["X"])


def thread_count(pid: int) -> int:
    return sum(map(int, _status(pid)[17:18]))


def processor_ticks(pid: int) -> int:
    return sum(map(int, _status(pid)[11:13]))


def _status(pid: int) -> list[str]:
    """The fields of proc_pid_stat(5) from the state on; none if there is no such process."""
    try:
        return Path(f"/proc/{pid}/stat").read_text(errors="replace").rpartition(")")[2].split()
    except OSError:
        return []


def _badge(device: int) -> str:
    return f"morphfs-{device}"
