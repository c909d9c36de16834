"""Take the compression off a stream, in pieces of bounded size."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeAlias

import zstandard

from morphfs.errors import MorphfsError

_CHUNK = 2**20
_MAX_LAYERS = 3
# zstd turns 4 bytes into as much as 128 KiB, and takes no limit on its output.
_ZSTD_INPUT = 128
_DAMAGE = (gzip.BadGzipFile, zlib.error, lzma.LZMAError, zstandard.ZstdError)


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Stream:
    """Chunks, readable like a file, whose beginning can be looked at first."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def peek(self, size: int) -> bytes:
        while len(self._rest) < size and (chunk := next(self._chunks, b"")):
            self._rest = memoryview(b"".join((self._rest, chunk)) if self._rest else chunk)
        return bytes(self._rest[:size])

    def read(self, size: int, /) -> bytes:
        data = self.peek(size)
        self._rest = self._rest[len(data) :]
        return data

    def __iter__(self) -> Iterator[bytes]:
        yield bytes(self._rest)
        yield from self._chunks


Unpack: TypeAlias = Callable[[Stream], Iterator[bytes]]


def chunks_of(file: Readable) -> Iterator[bytes]:
    return iter(lambda: file.read(_CHUNK), b"")


def unpacked(file: Readable) -> Stream:
    stream = Stream(chunks_of(file))
    for _ in range(_MAX_LAYERS):
        for name, (magic, unpack) in _CODECS.items():
            if re.match(magic, stream.peek(10), re.DOTALL):
                stream = Stream(_explaining_damage(name, unpack, stream))
                break
    return stream


def _explaining_damage(name: str, unpack: Unpack, stream: Stream) -> Iterator[bytes]:
    count = 0
    try:
        for chunk in filter(None, unpack(stream)):
            count += len(chunk)
            yield chunk
    except EOFError:
        raise MorphfsError(f"truncated {name} data, after {count} unpacked bytes") from None
    except (*_DAMAGE, OSError) as error:
        if getattr(error, "errno", None):
            raise
        raise MorphfsError(f"damaged {name} data, after {count} unpacked bytes: {error}") from None


def _unzstd(stream: Stream) -> Iterator[bytes]:
    # Frame by frame, because the library's reader takes a truncated frame for the end.
    decompressor = zstandard.ZstdDecompressor(max_window_size=2**31)
    frame: Any = None
    data = b""
    while data := data or stream.read(_ZSTD_INPUT):
        frame = frame or decompressor.decompressobj()
        yield frame.decompress(data)
        data, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
    if frame:
        raise EOFError


def _through(open_file: Callable[[Any], io.BufferedIOBase]) -> Unpack:
    def unpack(stream: Stream) -> Iterator[bytes]:
        with open_file(stream) as file:
            yield from chunks_of(file)

    return unpack


_CODECS: dict[str, tuple[bytes, Unpack]] = {
    "gzip": (rb"\x1f\x8b", _through(gzip.open)),
    "xz": (rb"\xfd7zXZ\x00", _through(lzma.open)),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", _through(bz2.open)),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _unzstd),
}
