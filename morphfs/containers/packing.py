"""Write archives that depend on nothing but their members and one date.

The libraries are imported only here and now, since every command that reads would pay for them.
"""

import io
import stat
import time
from collections.abc import Callable, Iterable
from typing import IO, Any, TypeAlias

from morphfs.errors import MorphfsError
from morphfs.plain import Buffer

Members: TypeAlias = Iterable[tuple[str, Buffer | None]]  # None for a directory
Pack: TypeAlias = Callable[[Members, IO[bytes], int], None]

_FIRST_DOS_TIME, _LAST_DOS_TIME = 315_532_800, 4_354_819_198


def pack_tar(members: Members, output: Any, mtime: int) -> None:
    import tarfile

    with tarfile.open(fileobj=output, mode="w|", encoding="utf-8") as archive:
        for name, data in members:
            member = tarfile.TarInfo(name)
            member.size, member.mtime = len(data or b""), mtime
            if data is None:
                member.type, member.mode = tarfile.DIRTYPE, 0o755
            archive.addfile(member, io.BytesIO(data or b""))


def pack_tar_gz(members: Members, output: IO[bytes], mtime: int) -> None:
    import gzip

    with gzip.GzipFile("", "wb", 6, output, mtime=0) as stream:
        pack_tar(members, stream, mtime)


def pack_tar_zst(members: Members, output: IO[bytes], mtime: int) -> None:
    import zstandard

    with zstandard.ZstdCompressor(write_checksum=True).stream_writer(
        output, closefd=False
    ) as stream:
        pack_tar(members, stream, mtime)


def pack_zip(members: Members, output: IO[bytes], mtime: int) -> None:
    import zipfile

    date = time.gmtime(min(max(mtime, _FIRST_DOS_TIME), _LAST_DOS_TIME))[:6]
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in members:
            if name.encode(errors="replace").decode() != name:
                raise MorphfsError(f"a zip cannot hold the name {name!r}, which is not UTF-8")
            member = zipfile.ZipInfo(name + "/" * (data is None), date)
            mode = stat.S_IFDIR | 0o755 if data is None else stat.S_IFREG | 0o644
            member.create_system, member.external_attr = 3, mode << 16
            method = zipfile.ZIP_DEFLATED if data else zipfile.ZIP_STORED
            archive.writestr(member, bytes(data or b""), method)
