"""The kernel's table of mounts.

A path says nothing lasting about a mount: it can be covered, moved, bound elsewhere or replaced.
What a daemon serves is a device, and each place where that device shows has an id.
"""

import os
import re
from pathlib import Path
from typing import NamedTuple

TYPE = "fuse.morphfs"

_TABLE = Path("/proc/self/mountinfo")


class Mount(NamedTuple):
    id: int
    device: int
    root: str  # the directory of the file system that shows here; not / in a bind of a part
    path: str
    type: str
    source: str


class Place(NamedTuple):
    real_path: str
    mount_id: int


def all_mounts() -> list[Mount]:
    table = _TABLE.read_bytes() if _TABLE.exists() else b""
    return [_mount(line.split(b" ")) for line in table.split(b"\n") if line]


def morphfs_mounts(device: int | None = None) -> list[Mount]:
    return [m for m in all_mounts() if m.type == TYPE and device in (None, m.device)]


def place_of(path: str) -> Place:
    """Where `path` leads. Unlike realpath, this asks nothing of the file system that it ends at."""
    fd = os.open(path, os.O_PATH)
    try:
        details = Path(f"/proc/self/fdinfo/{fd}").read_text()
        return Place(
            os.readlink(f"/proc/self/fd/{fd}"), int(details.split("mnt_id:")[1].split()[0])
        )
    finally:
        os.close(fd)


def cover_of(mount: Mount) -> Mount | None:
    """The other mount that hides `mount`, if its path no longer leads to it."""
    mounts = {other.id: other for other in all_mounts()}
    for path in (mount.path, *map(str, Path(mount.path).parents)):
        try:
            shown = mounts.get(place_of(path).mount_id)
        except FileNotFoundError:
            continue
        except OSError:
            break
        return None if shown is None or shown.id == mount.id else shown
    return None


def _mount(fields: list[bytes]) -> Mount:
    major, minor = map(int, fields[2].split(b":"))
    kind, source = fields[fields.index(b"-", 6) + 1 :][:2]
    texts = map(_unescaped, (fields[3], fields[4], kind, source))
    return Mount(int(fields[0]), os.makedev(major, minor), *texts)


def _unescaped(text: bytes) -> str:
    return os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda found: bytes([int(found[1], 8)]), text))
