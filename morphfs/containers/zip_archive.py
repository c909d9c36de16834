"""List a zip or a jar. Its members are packed one by one, so they are unpacked into a snapshot."""

import io
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from morphfs.containers.compression import unused_data
from morphfs.containers.listing import MAX_LINK_LENGTH, Listing
from morphfs.containers.snapshot import Room, Snapshot
from morphfs.containers.stream import chunks_of, leading_zeros
from morphfs.errors import MorphfsError, about
from morphfs.limits import check_entries

_IS_ENCRYPTED, _HAS_UTF8_NAME = 1, 1 << 11
_MADE_ON_UNIX = 3
_END_RECORD, _END_RECORD_SIZE = b"PK\x05\x06", 22
# zipfile puts no bound on what one step of the other methods unpacks.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OverflowError, ValueError)


class _Span(io.RawIOBase):
    """Mapped bytes as a file, without a copy."""

    def __init__(self, data: memoryview) -> None:
        self._data, self._offset = data, 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._offset = max(0, offset + (0, self._offset, len(self._data))[whence])
        return self._offset

    def read(self, size: int = -1) -> bytes:
        data = bytes(self._data[self._offset :][: None if size < 0 else size])
        self._offset += len(data)
        return data


def list_zip(data: memoryview, room: Room) -> Listing:
    listing = Listing()
    spans: dict[str, slice] = {}
    file: Any = _Span(data)
    with _explaining_damage(), zipfile.ZipFile(file) as archive, Snapshot(room) as snapshot:
        check_entries(len(archive.infolist()), room.max_entries)
        _report_the_rest(data, archive, listing)
        listing.expect(_name_and_kind(member)[0] for member in archive.infolist())
        for member in archive.infolist():
            name, kind = _name_and_kind(member)
            if kind == stat.S_IFDIR or not (path := listing.admit(name, is_file=True)):
                continue
            spans.pop(path, None)
            listing.links.pop(path, None)
            with about(path), _explaining_damage(), _opened(archive, member) as content:
                if kind == stat.S_IFREG:
                    spans[path] = snapshot.append(chunks_of(content))
                elif kind == stat.S_IFLNK:
                    target = content.read(MAX_LINK_LENGTH + 1)
                    listing.links[path] = target.decode(errors="surrogateescape")
                else:
                    listing.skip(path, "not a regular file")
        unpacked = snapshot.map()
    listing.files = {path: unpacked[span] for path, span in spans.items()}
    return listing


def _name_and_kind(member: zipfile.ZipInfo) -> tuple[str, int]:
    name, kind = member.filename, stat.S_IFMT(member.external_attr >> 16)
    if not member.flag_bits & _HAS_UTF8_NAME:
        with suppress(UnicodeError):  # many tools write UTF-8 without saying so
            name = name.encode("cp437").decode()
    if member.create_system != _MADE_ON_UNIX:
        name, kind = name.replace("\\", "/"), 0  # as Windows PowerShell writes them
    return name, stat.S_IFDIR if name.endswith("/") else kind or stat.S_IFREG


def _opened(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Any:
    if member.flag_bits & _IS_ENCRYPTED:
        raise MorphfsError("it is encrypted; unzip it with its password first")
    if member.compress_type not in _METHODS:
        raise MorphfsError(f"it is packed by method {member.compress_type}, not deflate; unzip it")
    return archive.open(member)


def _report_the_rest(data: memoryview, archive: zipfile.ZipFile, listing: Listing) -> None:
    """A zip is read from its end, so of two that are joined only the last would show."""
    if start := min((member.header_offset for member in archive.infolist()), default=0):
        listing.warn(f"other data comes before it, and is ignored up to byte {start}")
    tail_start = max(0, len(data) - 2**16 - _END_RECORD_SIZE)
    record = tail_start + bytes(data[tail_start:]).rfind(_END_RECORD)
    end = record + _END_RECORD_SIZE + len(archive.comment)
    if end + leading_zeros(data[end:]) < len(data):
        listing.problems.append(unused_data("the archive", end, len(data) - end))


@contextmanager
def _explaining_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise MorphfsError(f"damaged or truncated zip: {error}") from None
