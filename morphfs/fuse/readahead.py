"""Decode ahead of whatever is reading file after file.

This fills the time in which the reader is busy. It also lets the next listing carry exact sizes,
which saves the kernel a request for each file in it.
"""

import time
from collections.abc import Iterator
from contextlib import suppress

import trio

from morphfs.fuse.contents import Contents
from morphfs.fuse.inodes import DirectoryInode, FileInode, Inode, Inodes

_STREAK = 8
_PAUSE_THAT_ENDS_A_STREAK = 0.25
_FILES_AHEAD = 128


class ReadAhead:
    def __init__(self, inodes: Inodes, contents: Contents) -> None:
        self._inodes, self._contents = inodes, contents
        self._streak = 0
        self._last_read = 0.0
        self._coming: Iterator[FileInode] = iter(())
        self._ahead: dict[FileInode, int] = {}  # decoded and not yet read, with their sizes
        self._moved = trio.Event()

    def saw_read(self, inode: FileInode) -> None:
        now = time.monotonic()
        self._streak = self._streak + 1 if now - self._last_read < _PAUSE_THAT_ENDS_A_STREAK else 1
        self._last_read = now
        if self._streak >= _STREAK:
            if self._ahead.pop(inode, None) is None:
                self._coming, self._ahead = self._files_after(inode), {}
            self._moved.set()

    def forget_position(self) -> None:
        self._coming, self._ahead = iter(()), {}

    async def run(self) -> None:
        while True:
            await self._moved.wait()
            self._moved = trio.Event()
            while self._has_room() and (inode := next(self._coming, None)):
                await self._decode(inode)

    def _has_room(self) -> bool:
        sizes = self._ahead.values()
        return len(sizes) < _FILES_AHEAD and sum(sizes) < self._contents.capacity // 4

    async def _decode(self, inode: FileInode) -> None:
        if self._contents.known_size(inode) is None:
            with suppress(Exception):  # the reader will meet it too, and be told
                await self._contents.of(inode)
            self._ahead[inode] = inode.size or 0
            await trio.lowlevel.checkpoint()
        else:
            self._ahead[inode] = 0

    def _files_after(self, inode: Inode | None) -> Iterator[FileInode]:
        """In the order of a depth-first walk, as grep -r, tar and cp make one."""
        while inode and inode.parent and not inode.is_gone:
            yield from self._files_in(inode.parent, inode.offset)
            inode = inode.parent

    def _files_in(self, directory: DirectoryInode, offset: int) -> Iterator[FileInode]:
        for inode in self._inodes.listed_after(directory, offset):
            yield from [inode] if isinstance(inode, FileInode) else self._files_in(inode, 0)
