"""Open whatever a path holds."""

import os
import stat
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from morphfs.containers.archives import archive_of
from morphfs.containers.compression import unpacked
from morphfs.containers.directory import list_directory
from morphfs.containers.origin import STDIN, Origin
from morphfs.containers.snapshot import Snapshot
from morphfs.containers.stream import Stream, chunks_of
from morphfs.errors import MorphfsError, about
from morphfs.ir.stored import StoredDistribution
from morphfs.limits import check_entries, check_size
from morphfs.options import Options
from morphfs.sources import discovery, project, sniff
from morphfs.sources.unpacking import Unpacker, refuse_member


class Source(NamedTuple):
    distribution: StoredDistribution
    origin: Origin
    doubt: str | None = None  # why the source may be half-written


def open_source(path: str, options: Options) -> Source:
    path, unpacker = project.source_in(path), Unpacker(options)
    with about("standard input" if path == STDIN else path):
        fd = os.dup(0) if path == STDIN else os.open(path, os.O_RDONLY)
        try:
            if stat.S_ISDIR(os.fstat(fd).st_mode):
                distribution, origin = _open_directory(path, fd, unpacker, options)
            else:
                data, origin = _snapshot_of_file(fd, unpacker)
                distribution = unpacker.file(data, options.member)
        except MorphfsError as error:
            raise unpacker.explaining(error) from None
        finally:
            os.close(fd)
        meta = distribution.meta
        modules = sum(len(package.modules) for package in meta.packages)
        check_entries(modules + meta.definition_count(), options.max_entries)
    epoch = None if meta.created else source_date_epoch()
    created = meta.created or timestamp(origin.mtime_ns // 10**9 if epoch is None else epoch)
    distribution.meta = replace(
        meta, created=created, problems=[*unpacker.problems, *meta.problems]
    )
    return Source(distribution, origin, unpacker.doubt)


def check_apart(source: str, destination: str) -> None:
    source = project.source_in(source)
    first, second = Path(os.path.realpath(source)), Path(os.path.realpath(destination))
    if first.is_relative_to(second) or second.is_relative_to(first):
        raise MorphfsError(f"{destination}: writing there would change the source, {source}")


def source_date_epoch() -> int | None:
    text = os.environ.get("SOURCE_DATE_EPOCH")
    if text and not (text.isascii() and text.isdigit() and len(text) <= 11):
        raise MorphfsError(f"SOURCE_DATE_EPOCH must be seconds since 1970, not {text!r}")
    return int(text) if text else None


def timestamp(seconds: float) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def _snapshot_of_file(fd: int, unpacker: Unpacker) -> tuple[memoryview, Origin]:
    origin, max_size = Origin.of(fd), unpacker.room.max_size
    check_size(origin.size, max_size)
    is_regular = stat.S_ISREG(os.fstat(fd).st_mode)
    with open(fd, "rb", buffering=0, closefd=False) as file:
        start = file.tell() if is_regular and file.seekable() else None
        raw = Stream(chunks_of(file), max_size)
        stream = unpacked(raw, unpacker.problems)
        if not archive_of(head := stream.peek(sniff.HEAD_SIZE)):
            sniff.syntax_of_blob(head)  # refuse what is neither before all of it is copied
        with Snapshot(unpacker.room) as snapshot:
            if stream is raw and start is not None:
                file.seek(start)
                snapshot.append_file(file)
            else:
                snapshot.append(stream)
            data = snapshot.map()
    if is_regular and Origin.of(fd) != origin:
        raise MorphfsError("it changed while it was being read")
    return data, origin._replace(size=len(data))


def _open_directory(
    path: str, fd: int, unpacker: Unpacker, options: Options
) -> tuple[StoredDistribution, Origin]:
    refuse_member(options.member)
    names = set(os.listdir(fd))
    if not names & {"pkg", *discovery.ROOT_MANIFESTS, *discovery.UNREAD_MANIFESTS}:
        raise MorphfsError(project.why_no_distribution(path, names))
    listing, origin = list_directory(path, Origin.of(fd), unpacker.room)
    files = listing.below("", options.max_entries)
    unpacker.problems += listing.problems
    return unpacker.folder(files, os.path.join(path, "")), origin
