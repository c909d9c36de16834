"""Decode ahead of whatever is reading file after file.

This fills the time in which the reader is busy. It also lets the next listing carry exact sizes,
which saves the kernel a request for each file in it.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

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
        self._position: FileInode | None = None
        self._moved = trio.Event()

    def saw_read(self, inode: FileInode) -> None:
        now = time.monotonic()
        self._streak = self._streak + 1 if now - self._last_read < _PAUSE_THAT_ENDS_A_STREAK else 1
        self._last_read = now
        if self._streak % _STREAK == 0:
            self._position = inode
            self._moved.set()

    async def run(self) -> None:
        while True:
            await self._moved.wait()
            self._moved = trio.Event()
            await self._decode_ahead()

    async def _decode_ahead(self) -> None:
        position, self._position = self._position, None
        room = self._contents.capacity // 4
        for inode in list(islice(self._files_after(position), _FILES_AHEAD)):
            if room <= 0:
                return
            if inode.parent and self._contents.known_size(inode) is None:
                with suppress(Exception):  # the reader will meet it too, and be told
                    await self._contents.of(inode)
                await trio.lowlevel.checkpoint()
            room -= inode.size or 0

    def _files_after(self, inode: Inode | None) -> Iterator[FileInode]:
        """In the order of a depth-first walk, as grep -r, tar and cp make one."""
        while inode and inode.parent:
            yield from self._files_in(inode.parent, inode.offset)
            inode = inode.parent

    def _files_in(self, directory: DirectoryInode, offset: int) -> Iterator[FileInode]:
        for inode in self._inodes.listed_after(directory, offset):
            yield from [inode] if isinstance(inode, FileInode) else self._files_in(inode, 0)
