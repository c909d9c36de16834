"""Replace the tree that is being served, in one step as far as any reader can tell.

The kernel caches names, attributes and listings without limit, and can be told to drop them only
one at a time. So first it is made to drop all that will change, while the old tree is still served
and nothing new may be cached. Then the daemon changes trees between two requests.
"""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

import pyfuse3
import trio

from morphfs.fuse.contents import render
from morphfs.fuse.inodes import DirectoryInode, FileInode, Inode, encoded, link_count_of
from morphfs.fuse.loading import Loaded
from morphfs.fuse.operations import FOREVER, Operations
from morphfs.fuse.ownership import Ownership
from morphfs.layouts.tree import Directory, File

_LONGEST_TURN = 0.005


class Stale(NamedTuple):
    """What the kernel must drop: an inode's attributes and listing, and some names in it."""

    number: int
    names: list[bytes]


class _Change(NamedTuple):
    inode: DirectoryInode
    directory: Directory
    kept: dict[bytes, Inode]
    stale_names: list[bytes]


def invalidate(stale: Iterable[Stale]) -> None:
    """Not from a handler: the kernel waits here for requests that are under way."""
    for number, names in stale:
        for name in names:
            with suppress(OSError):  # the kernel does not know it, or the mount is gone
                pyfuse3.invalidate_entry(pyfuse3.InodeT(number), name)
        with suppress(OSError):
            pyfuse3.invalidate_inode(pyfuse3.InodeT(number), attr_only=not names)


class Switch:
    def __init__(self, operations: Operations, loaded: Loaded, ownership: Ownership) -> None:
        self._operations, self._loaded, self._ownership = operations, loaded, ownership
        self._changes: list[_Change] = []
        self._end_of_turn = 0.0

    async def run(self, drop: Callable[[list[Stale]], None] = invalidate) -> None:
        operations = self._operations
        await self._compare(operations.inodes.root, self._loaded.tree.root)
        stale = [Stale(c.inode.number, c.stale_names) for c in self._changes if c.stale_names]
        if self._ownership != operations.ownership:
            stale += [Stale(inode.number, []) for inode in operations.inodes]
        operations.timeout = 0
        try:
            await trio.to_thread.run_sync(drop, stale)
            self._commit()
        finally:
            operations.timeout = FOREVER
        # Again, for old inodes that the kernel met meanwhile: they hold the old snapshot.
        await trio.to_thread.run_sync(drop, stale)

    async def _compare(self, inode: DirectoryInode, directory: Directory) -> None:
        before = self._operations.inodes.children_of(inode)
        after = {encoded(name): entry for name, entry in directory.items()}
        kept: dict[bytes, Inode] = {}
        for name, entry in after.items():
            await self._let_readers_in()
            child = before.get(name)
            if isinstance(child, DirectoryInode) and isinstance(entry, dict):
                await self._compare(child, entry)
                kept[name] = child
            elif isinstance(child, FileInode) and not isinstance(entry, dict):
                kept |= {name: child} if await self._is_unchanged(child, entry) else {}
        stale_names = [name for name in before | after if name not in kept]
        self._changes.append(_Change(inode, directory, kept, stale_names))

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

    def _commit(self) -> None:
        inodes, now = self._operations.inodes, time.time_ns()
        for inode, directory, kept, stale_names in self._changes:
            before, children = inodes.children_of(inode), dict(kept)
            for text, entry in directory.items():
                child = kept.get(name := encoded(text))
                if child is None:
                    children[name] = inodes.create(inode, name, entry, now)
                elif isinstance(child, FileInode) and not isinstance(entry, dict):
                    child.file = entry
            for name in before.keys() & stale_names:
                if name in children:
                    children[name].offset = before[name].offset
                inodes.remove(before[name])
            inode.directory = directory
            if stale_names:
                inode.set_children(children)
                inode.mtime_ns, inode.link_count = now, link_count_of(directory)
        self._operations.read_ahead.forget_position()
        self._operations.loaded, self._operations.ownership = self._loaded, self._ownership


def _have_equal_inputs(first: File, second: File) -> bool:
    ours, theirs = first.inputs(), second.inputs()
    if ours is None or theirs is None:
        return False
    # As bytes, because memoryviews are compared element by element.
    return list(map(bytes, ours)) == list(map(bytes, theirs))
