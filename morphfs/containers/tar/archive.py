"""List a tar. Nothing is extracted: each file is a span of the snapshot."""

from collections.abc import Iterator
from itertools import islice

from morphfs.containers.codecs import codec_of
from morphfs.containers.compression import unpacked_span, unused_data
from morphfs.containers.listing import Listing
from morphfs.containers.snapshot import Room, Snapshot, snapshot_of
from morphfs.containers.stream import leading_zeros
from morphfs.containers.tar.header import BLOCK, is_tar
from morphfs.containers.tar.members import Member, members_of
from morphfs.containers.tar.sparse import SparseFile
from morphfs.limits import check_entries
from morphfs.plain import Buffer


def list_tar(data: memoryview, room: Room) -> Listing:
    return _Lister(room).listing_of(data)


class _Lister:
    def __init__(self, room: Room) -> None:
        self._room = room
        self._listing = Listing()
        self._files: dict[str, memoryview | SparseFile] = {}

    def listing_of(self, data: memoryview) -> Listing:
        limit = self._room.max_entries
        if len(data) > limit * BLOCK:  # there may be too many: find out before they fill memory
            check_entries(sum(1 for _ in islice(members_of(data, 0), limit + 1)), limit)
        members = list(islice(self._joined_members(data), limit + 1))
        check_entries(len(members), limit)
        self._listing.expect(member.name for member in members if member.kind != "label")
        for member in members:
            self._add(member)
        self._listing.files = self._with_holes_filled()
        return self._listing

    def _joined_members(self, data: memoryview) -> Iterator[Member]:
        """The members of every tar in `data`: `cat` leaves end markers between them."""
        listing, offset = self._listing, 0
        while True:
            end = yield from members_of(data, offset)
            zeros = leading_zeros(data[end:])
            offset = end + zeros
            head = bytes(data[offset : offset + BLOCK])
            if zeros < BLOCK:
                listing.doubt = f"it stops at byte {len(data)}, before its end marker"
            elif zeros < 2 * BLOCK:
                listing.warn(f"a lone zero block at byte {end}")
            if not head:
                return
            if is_tar(head):
                continue
            if codec_of(head) and (tar := self._compressed_tar(data[offset:])):
                data, offset = tar, 0
                continue
            listing.problems.append(unused_data("the archive", offset, len(data) - offset))
            if zeros < 2 * BLOCK:  # more likely a wiped header than an end
                listing.doubt = f"it stops at byte {end}, before its end marker"
            return

    def _compressed_tar(self, data: memoryview) -> memoryview | None:
        stream = unpacked_span(data, self._room.max_size, self._listing.problems)
        if not is_tar(stream.peek(BLOCK)):
            return None
        return snapshot_of(stream, self._room)

    def _add(self, member: Member) -> None:
        listing, files, links = self._listing, self._files, self._listing.links
        path = listing.admit(member.name, is_file=member.kind == "file")
        if not path or member.kind == "label":
            return
        file, link = None, None
        match member.kind:
            case "file":
                file = member.content
            case "symbolic link":
                link = member.target
            case "hard link":
                linked = listing.path_for(member.target) or ""
                file, link = files.get(linked), links.get(linked)
                if file is None and link is None:
                    listing.skip(
                        path, f"its link to {member.target} leads to no file in the archive"
                    )
            case "other":
                listing.skip(path, "not a regular file")
        files.pop(path, None)
        links.pop(path, None)
        if file is not None:
            files[path] = file
        elif link is not None:
            links[path] = link

    def _with_holes_filled(self) -> dict[str, Buffer]:
        sparse = dict.fromkeys(f for f in self._files.values() if isinstance(f, SparseFile))
        self._room.check_fits(sum(file.size for file in sparse))
        with Snapshot(self._room) as snapshot:
            spans = {file: snapshot.append(file.chunks()) for file in sparse}
            filled = snapshot.map()
        return {
            path: filled[spans[file]] if isinstance(file, SparseFile) else file
            for path, file in self._files.items()
        }
