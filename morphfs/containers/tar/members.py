"""Walk the headers of one tar, folding long names and pax records into the member they describe."""

import re
from collections.abc import Generator, Iterator
from typing import Literal, TypeAlias

from msgspec import Struct

from morphfs.containers.tar.header import (
    BLOCK,
    HeaderError,
    before_nul,
    read_decimal,
    read_header,
    whole_blocks,
)
from morphfs.containers.tar.sparse import SparseFile, read_old_sparse, read_pax_sparse
from morphfs.errors import MorphfsError

Kind: TypeAlias = Literal["file", "hard link", "symbolic link", "directory", "label", "other"]

_KINDS: dict[bytes, Kind] = {
    **dict.fromkeys((b"0", b"\0", b"7", b"S"), "file"),
    b"1": "hard link",
    b"2": "symbolic link",
    b"5": "directory",
    b"D": "directory",  # of an incremental archive, with a list of names as its data
    b"V": "label",
}
_WITHOUT_DATA = frozenset((b"1", b"2", b"3", b"4", b"5", b"6"))  # whatever size they state
_OLD_SPARSE = b"S"
_GLOBAL = b"g"
_LONG_NAMES = {b"L": b"path", b"K": b"linkpath"}
_EXTENSIONS = frozenset((b"x", b"X", _GLOBAL, *_LONG_NAMES))
_INHERITED = (b"path", b"linkpath", b"size")
_RECORD_START = re.compile(rb"(\d{1,20}) ([^=]+)=")
_END = bytes(BLOCK)


class Member(Struct, gc=False):
    kind: Kind
    name: str
    target: str
    content: memoryview | SparseFile


def members_of(data: memoryview, offset: int) -> Generator[Member, None, int]:
    """Those of the tar that starts at `offset`. Returns where its end marker is, or should be."""
    inherited: dict[bytes, bytes] = {}
    own: dict[bytes, bytes] = {}
    try:
        while not _END.startswith(block := data[offset : offset + BLOCK].tobytes()):
            if len(block) < BLOCK:
                raise EOFError
            flag, name, size, target = read_header(block)
            start = offset + BLOCK
            is_extension = flag in _EXTENSIONS
            records = inherited | own if (own or inherited) and not is_extension else None
            if records:
                name = records.get(b"GNU.sparse.name") or records.get(b"path") or name
                target = records.get(b"linkpath") or target
                size = read_decimal(records[b"size"]) if records.get(b"size") else size
                own = {}
            sparse = None
            if flag in _WITHOUT_DATA:
                size = 0
            elif flag == _OLD_SPARSE:
                sparse, start = read_old_sparse(data, offset, size)
            if (end := start + whole_blocks(size)) > len(data):
                raise EOFError
            stored = data[start : start + size]

            if is_extension:
                _extend(own, inherited, flag, stored)
            else:
                kind = _KINDS.get(flag, "other")
                if kind == "file" and not size and name.endswith(b"/"):
                    kind = "directory"  # v7 has no type for one
                elif kind == "file" and records:
                    sparse = sparse or read_pax_sparse(records, stored)
                yield Member(
                    kind,
                    name.decode("utf-8", "surrogateescape"),
                    target.decode("utf-8", "surrogateescape"),
                    sparse or stored,
                )
            offset = end
        if own and len(block) < BLOCK:
            raise EOFError
        if own:
            raise HeaderError("an extended header is followed by no member")
    except EOFError:
        raise MorphfsError(f"truncated tar: it stops at byte {len(data)}, in a member") from None
    except HeaderError as error:
        raise MorphfsError(f"damaged tar header at byte {offset}: {error}") from None
    return offset


def _extend(
    own: dict[bytes, bytes], inherited: dict[bytes, bytes], flag: bytes, text: memoryview
) -> None:
    if flag in _LONG_NAMES:
        own.setdefault(_LONG_NAMES[flag], before_nul(bytes(text)))
    elif flag == _GLOBAL:
        inherited.update(record for record in _records(text) if record[0] in _INHERITED)
    else:
        regions = []  # sparse version 0.0 repeats two keys, where 0.1 has one list
        for key, value in _records(text):
            if key in (b"GNU.sparse.offset", b"GNU.sparse.numbytes"):
                regions.append(value)
            own[key] = value
        if regions:
            own[b"GNU.sparse.map"] = b",".join(regions)


def _records(text: memoryview) -> Iterator[tuple[bytes, bytes]]:
    """Each is `LENGTH KEY=VALUE` and a newline, where the length counts itself too."""
    position = 0
    while position < len(text) and text[position]:
        found = _RECORD_START.match(text, position)
        end = position + int(found[1]) if found else 0
        if not (found and found.end() < end <= len(text) and text[end - 1] == ord("\n")):
            raise HeaderError("a malformed pax record")
        yield found[2], bytes(text[found.end() : end - 1])
        position = end
