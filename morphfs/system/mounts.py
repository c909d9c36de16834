"""Find a mount, ask after it, reload it and end it, whatever state its daemon is in."""

import errno
import json
import os
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeAlias, TypeVar

from morphfs.errors import MorphfsError, about, cause_of
from morphfs.system import daemons, detaching
from morphfs.system.errands import Errand, is_readable_within
from morphfs.system.table import Mount, all_mounts, cover_of, morphfs_mounts, place_of

T = TypeVar("T")
Status: TypeAlias = dict[str, Any]

DEFAULT_MOUNTPOINT = ".morphir-dist"

# A daemon is asked through attributes of its tree: that reaches the right one, and no other.
STATUS_ATTRIBUTE = b"user.morphfs.status"
RELOAD_ATTRIBUTE = b"user.morphfs.reload"
GRAPH_ATTRIBUTE = b"user.morphfs.graph"  # then :OFFSET; gives the number of the load, :, and a page

_SECONDS_TO_ANSWER = 1.5
_SECONDS_TO_ANSWER_IF_BUSY = 60
_SECONDS_TO_EXIT = 1.5
_SECONDS_TO_EXIT_IF_BUSY = 10
_SECONDS_BETWEEN_QUESTIONS = 0.01
_DEAD = "the daemon is gone; run morphfs unmount"


def real_path(path: str) -> str:
    """Like os.path.realpath, which would wait for ever at a mount whose daemon is silent."""
    if not morphfs_mounts():
        return os.path.realpath(path)
    with about(path):
        try:
            return Errand(partial(_real_path, path)).result(_SECONDS_TO_ANSWER)
        except TimeoutError:
            raise MorphfsError("it lies in a mount that is not responding") from None


def mount_at(path: str) -> Mount | None:
    """The last that was mounted there, whether or not it is now covered."""
    real = real_path(path)
    return next((mount for mount in reversed(morphfs_mounts()) if mount.path == real), None)


def mount_around(path: str) -> Mount | None:
    """The morphfs mount that `path` lies in."""
    real = os.path.join(real_path(path), "")
    around = [mount for mount in all_mounts() if real.startswith(os.path.join(mount.path, ""))]
    innermost = max(reversed(around), key=lambda mount: len(mount.path), default=None)
    return innermost if innermost in morphfs_mounts() and not cover_of(innermost) else None


def find_mount(mountpoint: str) -> Mount:
    if mount := mount_at(mountpoint):
        return mount
    real = real_path(mountpoint)
    if [mount.type for mount in all_mounts() if mount.path == real][-1:] == ["autofs"]:
        raise MorphfsError(f"{mountpoint}: an idle automount; it is mounted at the next access")
    inner = os.path.join(mountpoint, DEFAULT_MOUNTPOINT)
    hint = f"; did you mean {inner}?" if mount_at(inner) else ""
    raise MorphfsError(f"{mountpoint}: not a morphfs mount{hint}")


def check_responds(path: str) -> Mount | None:
    """For a command that is about to use `path`. Returns the mount that it lies in, if any."""
    mount = mount_around(path) if morphfs_mounts() else None
    if mount:
        with suppress(OSError):  # the command will meet that too
            _insisting(mount, partial(os.statvfs, mount.path))
    return mount


def status_of(mount: Mount) -> Status:
    return statuses_of([mount])[0]


def statuses_of(mounts: Sequence[Mount]) -> list[Status]:
    errands = [Errand(partial(_ask_status, mount)) for mount in mounts]
    statuses = []
    for mount, errand in zip(mounts, errands, strict=True):
        try:
            status = errand.result(_SECONDS_TO_ANSWER)
        except TimeoutError:
            pid = daemons.daemon_of(mount.device)
            status = {"state": "not responding", "error": _why_silent(pid), "pid": pid}
        statuses.append({"mountpoint": mount.path, "source": mount.source, **status})
    return statuses


def reload(mount: Mount) -> None:
    """Return once the mount shows what its source holds now."""
    detaching.check_uncovered(mount)

    def ask(attribute: bytes) -> Any:
        return json.loads(_insisting(mount, partial(os.getxattr, mount.path, attribute)))

    def outcome_of(request: int) -> Any:
        while (status := ask(STATUS_ATTRIBUTE))["requestsAnswered"] < request:
            time.sleep(_SECONDS_BETWEEN_QUESTIONS)
        return status["error"]

    try:
        ticket = ask(RELOAD_ATTRIBUTE)
        failure = ticket.get("refusal") or outcome_of(ticket["request"])
    except OSError as error:
        reason = _DEAD if _means_dead(error) else cause_of(error)
        if error.errno == errno.ENOTSUP:
            reason = "its daemon is of an older release; mount it again"
        raise MorphfsError(f"{mount.path}: {reason}") from None
    if failure:
        raise MorphfsError(f"{mount.path}: not reloaded: {failure}")


def graph_of(mount: Mount) -> bytes | None:
    """The daemon's packed graph of references, or None if it offers none here."""
    load, packed = None, b""
    while mount.root == "/" and not cover_of(mount):
        try:
            answer = os.getxattr(mount.path, b"%b:%d" % (GRAPH_ATTRIBUTE, len(packed)))
        except OSError:
            break
        page_load, _, page = answer.partition(b":")
        if packed and page_load != load:  # a reload came between two pages
            packed = b""
        elif page:
            load, packed = page_load, packed + page
        else:
            return packed
    return None


def clear_if_dead(mountpoint: str) -> None:
    if mount := mount_at(mountpoint):
        status = status_of(mount)
        if status["state"] == "dead" or (status["state"] == "not responding" and not status["pid"]):
            unmount(mount)


def unmount(mount: Mount, *, force: bool = False) -> str | None:
    """Return once the daemon has cleaned up and gone, or else with the reason why it stays."""
    detaching.check_uncovered(mount)
    status = status_of(mount)
    is_silent = status["state"] == "not responding"
    pid = status.get("pid") and daemons.daemon_of(mount.device)
    if is_silent or force:
        detaching.abort(mount)
    if mount in morphfs_mounts():
        detaching.detach(mount, even_if_busy=is_silent or force or status["state"] == "dead")
    if pid and daemons.is_stopped(pid):
        os.kill(pid, signal.SIGCONT)  # it then finds its mount gone, and ends
    if others := morphfs_mounts(mount.device):
        return f"the tree is still in use at {', '.join(other.path for other in others)}"
    if pid and not _lets_go(pid, mount.device):
        where = "is stuck" if is_silent else "still serves a user elsewhere, such as in a container"
        return f"its daemon, process {pid}, {where}"
    return None


def _real_path(path: str) -> str:
    parent, name = os.path.split(path)
    try:
        return place_of(path or ".").real_path
    except OSError:
        if not name and parent != path:
            return _real_path(parent)
        if os.path.islink(path):
            return os.path.realpath(path)
        return os.path.normpath(os.path.join(_real_path(parent), name))


def _ask_status(mount: Mount) -> Status:
    if cover := cover_of(mount):
        return {"state": "unknown", "error": f"covered by the {cover.type} mount at {cover.path}"}
    try:
        status = json.loads(os.getxattr(mount.path, STATUS_ATTRIBUTE))
    except OSError as error:
        if _is_dead(mount):
            return {"state": "dead", "error": _DEAD}
        return {"state": "unknown", "error": cause_of(error)}
    return {"state": "stale" if status["error"] else "current", **status}


def _is_dead(mount: Mount) -> bool:
    try:
        os.statvfs(mount.path)  # takes no permission, and is never answered from a cache
    except OSError as error:
        return _means_dead(error)
    return False


def _means_dead(error: OSError) -> bool:
    return error.errno in (errno.ENOTCONN, errno.ECONNABORTED)


def _insisting(mount: Mount, question: Callable[[], T]) -> T:
    """Wait longer for a daemon that is at work: indexing a large blob keeps it from answering."""
    errand, patience = Errand(question), _SECONDS_TO_ANSWER
    pid, ticks = None, 0
    while not errand.is_back_within(patience) and patience < _SECONDS_TO_ANSWER_IF_BUSY:
        pid = pid or daemons.daemon_of(mount.device)
        if not pid or daemons.is_stopped(pid) or ticks == (ticks := daemons.processor_ticks(pid)):
            break
        patience += _SECONDS_TO_ANSWER / 2
    try:
        return errand.result(0)
    except TimeoutError:
        raise MorphfsError(f"{mount.path}: not responding: {_why_silent(pid)}") from None


def _why_silent(pid: int | None) -> str:
    if pid and daemons.is_stopped(pid):
        return f"the daemon is stopped; kill -CONT {pid} resumes it"
    return "the daemon is busy or stuck; morphfs unmount ends it"


def _lets_go(pid: int, device: int) -> bool:
    """A daemon ends with its mount, but a program that mounts through the API lives on."""
    with suppress(OSError), open(os.pidfd_open(pid), "rb", buffering=0) as process:
        ticks, deadline = None, time.monotonic() + _SECONDS_TO_EXIT_IF_BUSY
        while not is_readable_within(_SECONDS_TO_EXIT, process.fileno()):
            if ticks == (ticks := daemons.processor_ticks(pid)) or time.monotonic() > deadline:
                return daemons.daemon_of(device) != pid
    return True
