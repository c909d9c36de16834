"""The morphfs mounts of this machine: list them, ask after them, and end them."""

import errno
import json
import os
import re
import select
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from morphfs.errors import MorphfsError, cause_of

STATUS_ATTRIBUTE = b"user.morphfs.status"

_MOUNT_TABLE = Path("/proc/self/mounts")
_SECONDS_TO_EXIT = 3


def mounted() -> dict[str, str]:
    """The source of each mount point."""
    table = _MOUNT_TABLE.read_bytes() if _MOUNT_TABLE.exists() else b""
    rows = (line.split(b" ") for line in table.split(b"\n") if line)
    return {_field(row[1]): _field(row[0]) for row in rows if row[2] == b"fuse.morphfs"}


def find_mount(mountpoint: str) -> str:
    if (path := os.path.realpath(mountpoint)) not in mounted():
        raise MorphfsError(f"{mountpoint}: not a morphfs mount")
    return path


def status_of(mountpoint: str) -> dict[str, Any]:
    known = {"mountpoint": mountpoint, "source": mounted().get(mountpoint)}
    try:
        status = json.loads(os.getxattr(mountpoint, STATUS_ATTRIBUTE))
    except OSError as error:
        if is_dead(mountpoint):
            return known | {"state": "dead", "error": "the daemon is gone; run morphfs unmount"}
        return known | {"state": "unknown", "error": cause_of(error)}
    return {**known, "state": "stale" if status["error"] else "current", **status}


def is_dead(mountpoint: str) -> bool:
    try:
        os.statvfs(mountpoint)  # stat would be answered from the kernel's cache
    except OSError as error:
        return error.errno in (errno.ENOTCONN, errno.ECONNABORTED)
    return False


def unmount(mountpoint: str) -> None:
    """Return once the daemon has cleaned up and gone."""
    status = status_of(mountpoint)
    command = ["fusermount3", "-u"] if shutil.which("fusermount3") else ["umount"]
    if not shutil.which(command[0]):
        raise MorphfsError("fusermount3 is missing: install the package fuse3")
    if status["state"] == "dead":
        command.append("-z" if command[0] == "fusermount3" else "-l")
    result = subprocess.run([*command, mountpoint], capture_output=True, check=False)
    if result.returncode:
        reason = " ".join(os.fsdecode(result.stderr).split()).rpartition(": ")[2]
        hint = f"; see who is in it with: fuser -vm {mountpoint}" if "busy" in reason else ""
        raise MorphfsError(f"{mountpoint}: cannot unmount: {reason}{hint}")
    if "pid" in status:
        _wait_for_exit(status["pid"])


def _wait_for_exit(pid: int) -> None:
    # Not for long: a program that mounts through the API lives on.
    with suppress(OSError), open(os.pidfd_open(pid), "rb", buffering=0) as process:
        select.select([process], [], [], _SECONDS_TO_EXIT)


def _field(text: bytes) -> str:
    return os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda found: bytes([int(found[1], 8)]), text))
