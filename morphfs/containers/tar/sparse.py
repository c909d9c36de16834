"""Files with holes, in the four ways that GNU tar has stored them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from morphfs.containers.stream import CHUNK, chunks_in
from morphfs.containers.tar.header import (
    BLOCK,
    HeaderError,
    read_decimal,
    read_number,
    whole_blocks,
)

_FIELD = 12
# In a header of type S, and in each block that continues it: the map, then "more follows".
_MAP_IN_HEADER = slice(386, 482)
_MAP_IN_CONTINUATION = slice(0, 504)
_REAL_SIZE = slice(483, 495)
_LINE = re.compile(rb"(\d+)\n")


@dataclass(frozen=True, eq=False)
class SparseFile:
    size: int
    regions: list[tuple[int, int]]  # the offset and length of each stretch of `stored`
    stored: memoryview

    def chunks(self) -> Iterator[bytes]:
        position = used = 0
        for offset, length in [*self.regions, (self.size, 0)]:
            yield from (bytes(min(CHUNK, offset - at)) for at in range(position, offset, CHUNK))
            yield from chunks_in(self.stored[used : used + length])
            position, used = offset + length, used + length


def read_old_sparse(data: memoryview, header: int, stored_size: int) -> tuple[SparseFile, int]:
    """The member of type S at `header`, and where its stored bytes start."""
    numbers: list[int] = []
    start, place = header, _MAP_IN_HEADER
    while True:
        block = bytes(data[start : start + BLOCK])
        if len(block) < BLOCK:
            raise EOFError
        fields = (block[at : at + _FIELD] for at in range(place.start, place.stop, _FIELD))
        numbers += (read_number(field) for field in fields if any(field))
        start += BLOCK
        if not block[place.stop]:
            break
        place = _MAP_IN_CONTINUATION
    if start + stored_size > len(data):
        raise EOFError
    size = read_number(bytes(data[header:][_REAL_SIZE]))
    return _checked(size, numbers, data[start : start + stored_size]), start


def read_pax_sparse(records: Mapping[bytes, bytes], stored: memoryview) -> SparseFile | None:
    if b"GNU.sparse.major" in records and b"GNU.sparse.map" not in records:
        if (records[b"GNU.sparse.major"], records.get(b"GNU.sparse.minor")) != (b"1", b"0"):
            raise HeaderError("an unknown version of sparse file")
        numbers, stored = _leading_map(stored)
    elif b"GNU.sparse.map" in records or b"GNU.sparse.size" in records:
        text = records.get(b"GNU.sparse.map")
        numbers = list(map(read_decimal, text.split(b","))) if text else []
    else:
        return None
    size = records.get(b"GNU.sparse.realsize") or records.get(b"GNU.sparse.size", b"")
    return _checked(read_decimal(size), numbers, stored)


def _leading_map(stored: memoryview) -> tuple[list[int], memoryview]:
    """Version 1.0 begins a member's data with a count of regions and their numbers, one a line."""
    numbers: list[int] = []
    position = 0
    while not numbers or len(numbers) <= 2 * numbers[0]:
        if not (line := _LINE.match(stored, position)):
            raise HeaderError("an incomplete sparse map")
        numbers.append(read_decimal(line[1]))
        position = line.end()
    return numbers[1:], stored[whole_blocks(position) :]


def _checked(size: int, numbers: list[int], stored: memoryview) -> SparseFile:
    if len(numbers) % 2 or sum(numbers[1::2]) != len(stored):
        raise HeaderError("a sparse map that does not fit its data")
    regions = [region for region in zip(numbers[::2], numbers[1::2], strict=True) if region[1]]
    position = 0
    for offset, length in regions:
        if not position <= offset <= size - length:
            raise HeaderError("a sparse map that is out of order")
        position = offset + length
    return SparseFile(size, regions, stored)
