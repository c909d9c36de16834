"""The bytes of files: rendered on demand, and kept in a bounded cache."""

from collections import OrderedDict

import trio

from morphfs.fuse.inodes import FileInode, Inode
from morphfs.ir.distribution import Buffer
from morphfs.layouts.tree import File

# Less input than this renders in a few milliseconds, which is not worth a thread.
_QUICK_INPUT = 256 * 1024
_OVERSIZED_KEPT = 4


async def render(file: File) -> Buffer:
    inputs = file.inputs()
    if inputs is not None and sum(map(len, inputs)) < _QUICK_INPUT:
        return file.render()
    return await trio.to_thread.run_sync(file.render, abandon_on_cancel=True)


class Contents:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.cached_bytes = 0
        self.decodes = 0
        self._cache: OrderedDict[Inode, Buffer] = OrderedDict()
        # A file is read in pieces, so one that cannot be cached is held until its last piece.
        self._oversized: OrderedDict[Inode, Buffer] = OrderedDict()
        self._rendering: dict[Inode, trio.Event] = {}

    def known_size(self, inode: FileInode) -> int | None:
        if inode.size is None:
            inode.size = inode.file.size()
        return inode.size

    async def of(self, inode: FileInode) -> Buffer:
        while inode in self._rendering:
            await self._rendering[inode].wait()
        for kept in (self._cache, self._oversized):
            if inode in kept:
                kept.move_to_end(inode)
                return kept[inode]
        if inode.file.size() is not None:  # a span of the snapshot
            return inode.file.render()
        self._rendering[inode] = trio.Event()
        try:
            data = await render(inode.file)
        finally:
            self._rendering.pop(inode).set()
        self.decodes += 1
        inode.size = len(data)
        if inode.parent or inode.lookups:  # else a reload has released it meanwhile
            self._keep(inode, data)
        return data

    async def read(self, inode: FileInode, offset: int, size: int) -> Buffer:
        data = await self.of(inode)
        if offset + size >= len(data):
            self._oversized.pop(inode, None)
        return memoryview(data)[offset : offset + size]

    def discard(self, inode: Inode) -> None:
        self.cached_bytes -= len(self._cache.pop(inode, b""))
        self._oversized.pop(inode, None)

    def _keep(self, inode: FileInode, data: Buffer) -> None:
        if len(data) > self.capacity // 2:
            self._oversized[inode] = data
            if len(self._oversized) > _OVERSIZED_KEPT:
                self._oversized.popitem(last=False)
            return
        self._cache[inode] = bytes(memoryview(data))  # orjson's result has spare room behind it
        self.cached_bytes += len(data)
        while self.cached_bytes > self.capacity:
            self.discard(next(iter(self._cache)))
