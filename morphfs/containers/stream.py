"""Bytes that come in chunks, and whose next few can be looked at before they are taken."""

import re
from collections.abc import Iterable, Iterator
from typing import Protocol

from morphfs.limits import check_size
from morphfs.plain import Buffer

CHUNK = 2**20

_ZEROS = re.compile(b"\0*")


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def chunks_of(file: Readable) -> Iterator[bytes]:
    return iter(lambda: file.read(CHUNK), b"")


def chunks_in(data: Buffer) -> Iterator[bytes]:
    return (bytes(data[at : at + CHUNK]) for at in range(0, len(data), CHUNK))


def leading_zeros(data: Buffer) -> int:
    return found.end() if (found := _ZEROS.match(data)) else 0


class Stream:
    """Refuses to grow past `max_size`, even where its reader keeps nothing."""

    def __init__(self, chunks: Iterable[bytes], max_size: int) -> None:
        self._chunks = filter(None, chunks)
        self.max_size = max_size
        self._fetched = 0
        self._rest = memoryview(b"")

    @property
    def offset(self) -> int:
        return self._fetched - len(self._rest)

    def peek(self, size: int) -> bytes:
        while len(self._rest) < size and (chunk := self._fetch()):
            self._rest = memoryview(b"".join((self._rest, chunk)) if self._rest else chunk)
        return bytes(self._rest[:size])

    def read(self, size: int, /) -> bytes:
        data = self.peek(size)
        self._rest = self._rest[len(data) :]
        return data

    def skip(self, size: int) -> None:
        """Pass over bytes that were peeked at."""
        self._rest = self._rest[size:]

    def skip_zeros(self) -> None:
        while self.peek(1) == b"\0":
            self.skip(leading_zeros(self._rest))

    def __iter__(self) -> Iterator[bytes]:
        yield self.read(len(self._rest))
        yield from iter(self._fetch, b"")

    def _fetch(self) -> bytes:
        chunk = next(self._chunks, b"")
        self._fetched += len(chunk)
        check_size(self._fetched, self.max_size)
        return chunk
