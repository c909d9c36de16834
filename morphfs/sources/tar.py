"""List a tar. Nothing is extracted: each file is a span of the snapshot."""

import mmap
import tarfile
from collections.abc import Generator, Iterator
from tarfile import BLOCKSIZE
from typing import IO, cast

from morphfs.errors import MorphfsError
from morphfs.limits import check_depth, check_entries, check_size
from morphfs.options import Options
from morphfs.sources import sniff
from morphfs.sources.codecs import codec_of
from morphfs.sources.compression import unpacked, unused_data
from morphfs.sources.listing import Listing, is_clutter
from morphfs.sources.snapshot import snapshot_of
from morphfs.sources.stream import CHUNK, Stream, chunks_of, leading_zeros

_SIZE_FIELD = slice(124, 136)
_TYPE_FIELD = 156
_MAGIC_FIELD = slice(257, 265)
_PREFIX_FIELD = slice(345, 500)
_GNU_WITHOUT_CONTENT = b"DV"  # an incremental archive's directory; a volume label


def list_tar(data: memoryview, options: Options) -> Listing:
    """`data` is a whole snapshot, whose mapping tarfile can read like a file."""
    if len(data) > options.max_entries * BLOCKSIZE:
        _count_quickly(data, options.max_entries)
    listing = Listing()
    unpacked_size = len(data)
    for count, (archive, member) in enumerate(_joined_members(data, listing, options), 1):
        check_entries(count, options.max_entries)
        path = _normalized(member.name)
        if path is None:
            listing.skip(member.name, "its name leads outside the archive")
            continue
        if not path and member.isreg():
            listing.skip(member.name, "it has no name")
        if not path or is_clutter(path):
            continue
        check_depth(path)
        linked = (member.islnk() and _normalized(member.linkname)) or ""
        file, link = listing.files.get(linked), listing.links.get(linked)
        listing.files.pop(path, None)
        listing.links.pop(path, None)
        if member.issparse():
            unpacked_size += member.size
            check_size(unpacked_size, options.max_size)
            holes_filled = cast(IO[bytes], archive.extractfile(member))
            listing.files[path] = snapshot_of(chunks_of(holes_filled), options)
        elif member.isreg():
            whole = memoryview(cast(mmap.mmap, archive.fileobj))
            listing.files[path] = whole[member.offset_data : member.offset_data + member.size]
        elif member.issym():
            listing.links[path] = member.linkname
        elif member.islnk() and file is not None:
            listing.files[path] = file
        elif member.islnk() and link is not None:
            listing.links[path] = link
        elif member.islnk():
            listing.skip(path, f"its link to {member.linkname} leads to no file in the archive")
        elif not member.isdir() and member.type not in _GNU_WITHOUT_CONTENT:
            listing.skip(path, "not a regular file")
    return listing


def _normalized(name: str) -> str | None:
    parts = [part for part in name.split("/") if part not in ("", ".")]
    return None if name.startswith("/") or ".." in parts else "/".join(parts)


def _joined_members(
    data: memoryview, listing: Listing, options: Options
) -> Iterator[tuple[tarfile.TarFile, tarfile.TarInfo]]:
    """The members of every tar in `data`: `cat` leaves end markers between them."""
    offset, size = 0, len(data)
    while True:
        end = yield from _members(data, offset)
        zeros = leading_zeros(data[end:])
        offset = end + zeros
        head = bytes(data[offset : offset + BLOCKSIZE])
        if zeros < BLOCKSIZE:
            listing.doubt = f"it stops at byte {len(data)}, before its end marker"
        elif zeros < 2 * BLOCKSIZE:
            listing.warn(f"a lone zero block at byte {end}")
        if not head:
            return
        if sniff.is_tar(head):
            continue
        if codec_of(head):
            chunks = (bytes(data[at : at + CHUNK]) for at in range(offset, len(data), CHUNK))
            rest = unpacked(Stream(chunks, options.max_size), options.max_size, listing.problems)
            if sniff.is_tar(rest.peek(BLOCKSIZE)):
                data, offset = snapshot_of(rest, options), 0
                size += len(data)
                check_size(size, options.max_size)
                continue
        listing.problems.append(unused_data("the archive", offset, len(data) - offset))
        if zeros < 2 * BLOCKSIZE:  # more likely a wiped header than an end
            listing.doubt = f"it stops at byte {end}, before its end marker"
        return


def _members(
    data: memoryview, offset: int
) -> Generator[tuple[tarfile.TarFile, tarfile.TarInfo], None, int]:
    """Returns where they end."""
    cast(mmap.mmap, data.obj).seek(offset)
    try:
        archive = tarfile.TarFile(fileobj=cast(IO[bytes], data.obj), encoding="utf-8")
        while member := archive.next():
            if member.size < 0 or archive.offset <= offset:
                raise tarfile.ReadError("negative size")
            offset = archive.offset
            if offset <= len(data):
                _drop_false_prefix(member, data)
                yield archive, member
    except (tarfile.TarError, ValueError, IndexError, OverflowError, RecursionError) as error:
        if offset + BLOCKSIZE <= len(data):
            raise MorphfsError(f"damaged tar header at byte {offset}: {error}") from None
    # tarfile takes a bad header, or none at all, for the end of the archive.
    ending = bytes(data[offset : offset + BLOCKSIZE])
    if offset > len(data) or (any(ending) and len(ending) < BLOCKSIZE):
        raise MorphfsError(f"truncated tar: it stops at byte {len(data)}, before its end marker")
    if any(ending):
        raise MorphfsError(f"damaged tar header at byte {offset}: bad checksum")
    return offset


def _drop_false_prefix(member: tarfile.TarInfo, data: memoryview) -> None:
    """An incremental GNU tar keeps a time where POSIX keeps the start of the name."""
    header = data[member.offset : member.offset + BLOCKSIZE]
    if header[_PREFIX_FIELD.start] and bytes(header[_MAGIC_FIELD]) == tarfile.GNU_MAGIC:
        time = bytes(header[_PREFIX_FIELD]).partition(b"\0")[0].decode(errors="replace")
        member.name = member.name.removeprefix(f"{time}/")


def _count_quickly(data: memoryview, limit: int) -> None:
    """Refuse too many entries in a second; tarfile would take a minute to list them."""
    count = offset = 0
    while header := bytes(data[offset : offset + BLOCKSIZE]):
        size = header[_SIZE_FIELD].strip(b"\0 ")
        if len(header) < BLOCKSIZE or not size or size.strip(b"01234567"):
            return
        count += header[_TYPE_FIELD] not in b"xgLK"
        check_entries(count, limit)
        offset += BLOCKSIZE + -(-int(size, 8) // BLOCKSIZE) * BLOCKSIZE
