"""List a directory, either copied into a snapshot or read where it lies."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from morphfs.containers.listing import Listing, is_clutter
from morphfs.containers.origin import Origin
from morphfs.containers.snapshot import Room, Snapshot
from morphfs.errors import about
from morphfs.limits import check_depth, check_entries


def entries_of(root: str, prefix: str = "") -> Iterator[tuple[str, os.DirEntry[str]]]:
    """Everything below `root`, sorted, by relative path. Links are not followed."""
    check_depth(prefix)
    with about(prefix or "."), os.scandir(os.path.join(root, prefix)) as scan:
        entries = sorted(scan, key=lambda entry: entry.name)
    for entry in entries:
        if not is_clutter(entry.name):
            yield prefix + entry.name, entry
            if entry.is_dir(follow_symlinks=False):
                yield from entries_of(root, f"{prefix}{entry.name}/")


def list_directory(root: str, origin: Origin, room: Room) -> tuple[Listing, Origin]:
    listing = Listing()
    spans = {}
    real_root = os.path.realpath(root)
    with Snapshot(room) as snapshot:
        for count, (path, entry) in enumerate(entries_of(root), 1):
            check_entries(count, room.max_entries)
            is_file = entry.is_file(follow_symlinks=False)
            if entry.is_symlink():
                listing.links[path] = _link_target(entry, real_root, path)
            elif is_file or entry.is_dir():
                with about(path):
                    fd = os.open(entry, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
                try:
                    origin = origin.including(Origin.of(fd))
                    if is_file:
                        with open(fd, "rb", buffering=0, closefd=False) as file:
                            spans[path] = snapshot.append_file(file)
                finally:
                    os.close(fd)
            else:
                listing.skip(path, "not a regular file")
        data = snapshot.map()
    listing.files = {path: data[span] for path, span in spans.items()}
    return listing, origin


def _link_target(entry: os.DirEntry[str], real_root: str, path: str) -> str:
    """An absolute link into the tree counts as the relative link that it stands for."""
    target = os.readlink(entry)
    if os.path.isabs(target):
        return os.path.relpath(target, os.path.dirname(os.path.join(real_root, path)))
    return target


class FilesInPlace(Mapping[str, bytes]):
    """For a short look at a few files of a tree, where a snapshot of all would be a waste."""

    def __init__(self, root: str) -> None:
        self._root = Path(root)
        self._paths = dict.fromkeys(path for path, entry in entries_of(root) if entry.is_file())

    def __getitem__(self, path: str) -> bytes:
        return (self._root / path).read_bytes()

    def __contains__(self, path: object) -> bool:
        return path in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)
