"""Replace the tree that is being served, in one step as far as any reader can tell.

The kernel caches names, attributes and listings without limit, and can be told to drop them only
one at a time. So first it is made to drop all that will change, while the old names are still
served and nothing new may be cached. Then the daemon changes trees between two requests.

Dropping a file's name tells its watchers, and they must find the new bytes. So a changed file
takes its place before that, under an embargo: whoever opens it waits for the change of trees.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import pyfuse3
import trio
from pyfuse3 import InodeT

from morphfs.fuse.contents import render
from morphfs.fuse.inodes import DirectoryInode, FileInode, Inode, encoded, link_count_of
from morphfs.fuse.loading import Loaded
from morphfs.fuse.operations import FOREVER, Operations
from morphfs.fuse.ownership import Ownership
from morphfs.layouts.tree import Directory, File

_LONGEST_TURN = 0.005


class Stale(NamedTuple):
    """What the kernel must drop: a directory's attributes and listing, and some names in it."""

    number: int
    names: dict[bytes, int]  # with the inode of each file that is deleted, else 0


def invalidate(stale: Iterable[Stale]) -> None:
    """Not from a handler: the kernel waits here for requests that are under way."""
    for number, names in stale:
        for name, deleted in names.items():
            with suppress(OSError):  # the kernel does not know it, or the mount is gone
                pyfuse3.invalidate_entry(InodeT(number), name, InodeT(deleted))
        with suppress(OSError):
            pyfuse3.invalidate_inode(InodeT(number))


@dataclass
class _Change:
    """What becomes of one directory. One that goes is emptied; one that comes back is filled."""

    inode: DirectoryInode
    directory: Directory
    unchanged: dict[FileInode, File] = field(default_factory=dict)
    replaced: dict[FileInode, File] = field(default_factory=dict)
    removed: list[Inode] = field(default_factory=list)
    added: dict[bytes, Directory | File] = field(default_factory=dict)
    below: "dict[bytes, _Change]" = field(default_factory=dict)

    def __iter__(self) -> "Iterator[_Change]":
        yield self
        for change in self.below.values():
            yield from change

    @property
    def is_visible(self) -> bool:
        return bool(self.replaced or self.removed or self.added)


class Switch:
    def __init__(self, operations: Operations, loaded: Loaded, ownership: Ownership) -> None:
        self._operations, self._loaded, self._ownership = operations, loaded, ownership
        self._inodes = operations.inodes
        self._end_of_turn = 0.0

    async def run(self, drop: Callable[[list[Stale]], None] = invalidate) -> None:
        root = await self._compare(self._inodes.root, self._loaded.tree.root)
        has_new_owner = self._ownership != self._operations.ownership
        changes = [change for change in root if change.is_visible or has_new_owner]
        stale = [_stale_in(change, has_new_owner) for change in changes]
        embargo, now = trio.Event(), time.time_ns()
        self._operations.timeout = 0
        try:
            for change in changes:
                self._replace_files(change, embargo, now)
            await trio.to_thread.run_sync(drop, stale)
            self._commit(root, now)
            self._operations.loaded, self._operations.ownership = self._loaded, self._ownership
        finally:
            self._operations.timeout = FOREVER
            embargo.set()
        # Again, for listings and removed files that the kernel met meanwhile.
        again = [Stale(change.inode.number, _deletions(change.removed)) for change in changes]
        await trio.to_thread.run_sync(drop, again)

    async def _compare(self, inode: DirectoryInode, directory: Directory) -> _Change:
        change = _Change(inode, directory)
        change.added = {encoded(name): entry for name, entry in directory.items()}
        for name, child in self._inodes.children_of(inode).items():
            await self._let_readers_in()
            entry = change.added.get(name)
            if isinstance(child, DirectoryInode) and isinstance(entry, dict):
                change.below[name] = await self._compare(child, entry)
            elif isinstance(child, FileInode) and not (entry is None or isinstance(entry, dict)):
                is_unchanged = await self._is_unchanged(child, entry)
                (change.unchanged if is_unchanged else change.replaced)[child] = entry
            else:
                change.removed.append(child)
                if isinstance(child, DirectoryInode):
                    change.below[name] = await self._compare(child, {})
                continue
            del change.added[name]
        for name, departed in list(inode.departed.items()):
            if isinstance(entry := change.added.get(name), dict):
                change.below[name] = await self._compare(departed, entry)
        return change

    async def _is_unchanged(self, inode: FileInode, file: File) -> bool:
        if type(inode.file) is type(file) and _have_equal_inputs(inode.file, file):
            return True
        # Other inputs may still give the same bytes, as when only inferred types have changed.
        # That takes decoding, which is worth it only if someone has seen the file's times.
        if inode.size is None:
            return False
        return bytes(await self._operations.contents.of(inode)) == bytes(await render(file))

    async def _let_readers_in(self) -> None:
        if time.monotonic() > self._end_of_turn:
            await trio.sleep(_LONGEST_TURN / 10)
            self._end_of_turn = time.monotonic() + _LONGEST_TURN

    def _replace_files(self, change: _Change, embargo: trio.Event, now: int) -> None:
        children = dict(self._inodes.children_of(change.inode))
        for old, file in change.replaced.items():
            new = children[old.name] = self._inodes.create(change.inode, old.name, file, now)
            assert isinstance(new, FileInode)
            new.offset, new.embargo = old.offset, embargo
            self._inodes.remove(old)
        change.inode.set_children(children)

    def _commit(self, change: _Change, now: int) -> None:
        inode, children = change.inode, self._inodes.children_of(change.inode)
        inode.directory = change.directory
        for kept, file in change.unchanged.items():
            kept.file = file
        for name, below in change.below.items():
            # The kernel may have forgotten a departed directory since the comparison.
            if not below.inode.is_gone or name in inode.departed:
                self._commit(below, now)
        for child in change.removed:
            self._inodes.remove(children.pop(child.name))
        for name, entry in sorted(change.added.items()):
            if name in change.below and isinstance(entry, dict) and name in inode.departed:
                children[name] = self._inodes.bring_back(inode, name)
            else:
                children[name] = self._inodes.create(inode, name, entry, now)
        if change.is_visible:
            inode.set_children(children)
            inode.mtime_ns, inode.link_count = now, link_count_of(change.directory)


def _stale_in(change: _Change, has_new_owner: bool) -> Stale:
    # Dropping a file's attributes instead would make the kernel ignore a size on its way to it.
    renewed = [file.name for file in change.unchanged] if has_new_owner else []
    names = dict.fromkeys([*renewed, *change.added], 0)
    replaced = [file for file in change.replaced if file.lookups]
    return Stale(change.inode.number, names | _deletions([*replaced, *change.removed]))


def _deletions(inodes: Iterable[Inode]) -> dict[bytes, int]:
    """A directory that the kernel takes for deleted could never be used again."""
    return {inode.name: inode.number if isinstance(inode, FileInode) else 0 for inode in inodes}


def _have_equal_inputs(first: File, second: File) -> bool:
    ours, theirs = first.inputs(), second.inputs()
    if ours is None or theirs is None:
        return False
    # As bytes, because memoryviews are compared element by element.
    return list(map(bytes, ours)) == list(map(bytes, theirs))
