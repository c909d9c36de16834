"""Check a mount point, and make it for as long as it is needed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from morphfs.errors import MorphfsError, about
from morphfs.system import mounts

DEFAULT_MOUNTPOINT = ".morphir-dist"


def check_mountpoint(mountpoint: str, source: str | None) -> str:
    """Return its real path. A mount whose daemon has died is cleared out of the way."""
    path = Path(os.path.realpath(mountpoint))
    if str(path) in mounts.mounted() and mounts.is_dead(str(path)):
        mounts.unmount(str(path))
    with about(mountpoint):
        if shown := mounts.mounted().get(str(path)):
            raise MorphfsError(f"{shown} is already mounted here")
        if source is not None and os.path.lexists(source):
            real_source = Path(os.path.realpath(source))
            if real_source.is_relative_to(path):
                raise MorphfsError(f"a mount here would hide its own source, {source}")
            if path.is_relative_to(real_source):
                raise MorphfsError(f"the mount point is inside the source, {source}")
        if path.exists() and os.listdir(path):
            raise MorphfsError("the mount point is not empty")
    return str(path)


@contextmanager
def made_if_missing(mountpoint: str) -> Iterator[None]:
    path = Path(mountpoint)
    missing = [directory for directory in (path, *path.parents) if not directory.exists()]
    try:
        with about(mountpoint):
            path.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        for directory in missing:
            with suppress(OSError):
                directory.rmdir()
