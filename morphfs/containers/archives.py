"""The kinds of archive: how each is told by its first bytes, listed, and written."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from morphfs.containers import packing
from morphfs.containers.listing import Listing
from morphfs.containers.snapshot import Room
from morphfs.containers.tar.archive import list_tar
from morphfs.containers.tar.header import BLOCK, is_tar
from morphfs.containers.zip.archive import SPANNING_MARKERS, list_zip
from morphfs.plain import Buffer


class Archive(NamedTuple):
    recognizes: Callable[[bytes], bool]
    list: Callable[[memoryview, Room], Listing]
    packers: Mapping[str, packing.Pack]  # by how a destination's name ends


ARCHIVES = [
    Archive(
        is_tar,
        list_tar,
        {
            ".tar": packing.pack_tar,
            **dict.fromkeys((".tar.gz", ".tgz"), packing.pack_tar_gz),
            **dict.fromkeys((".tar.zst", ".tzst"), packing.pack_tar_zst),
        },
    ),
    Archive(
        lambda head: head.startswith((b"PK\x03\x04", b"PK\x05\x06", *SPANNING_MARKERS)),
        list_zip,
        {".zip": packing.pack_zip},
    ),
]


def archive_of(data: Buffer) -> Archive | None:
    head = bytes(data[:BLOCK])
    return next((archive for archive in ARCHIVES if archive.recognizes(head)), None)
