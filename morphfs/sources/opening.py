"""Open whatever a path holds."""

import os
import posixpath
import stat
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from morphfs.errors import MorphfsError, about
from morphfs.ir.stored import StoredDistribution
from morphfs.limits import check_entries, check_size
from morphfs.options import Options
from morphfs.sources import discovery, sniff
from morphfs.sources.blob import Blob
from morphfs.sources.compression import unpacked
from morphfs.sources.directory import list_directory
from morphfs.sources.listing import Listing
from morphfs.sources.origin import Origin
from morphfs.sources.snapshot import snapshot_of
from morphfs.sources.tar import list_tar
from morphfs.sources.tree import StoredTree

STDIN = "-"


class Source(NamedTuple):
    distribution: StoredDistribution
    origin: Origin


def open_source(path: str, options: Options) -> Source:
    with about("standard input" if path == STDIN else path):
        fd = os.dup(0) if path == STDIN else os.open(path, os.O_RDONLY)
        try:
            is_directory = stat.S_ISDIR(os.fstat(fd).st_mode)
            source = _open_directory(path, fd, options) if is_directory else _open_file(fd, options)
        finally:
            os.close(fd)
        meta = source.distribution.meta
        modules = sum(len(package.modules) for package in meta.packages)
        check_entries(modules + meta.definition_count(), options.max_entries)
    if not meta.created:
        epoch = source_date_epoch()
        created = timestamp(source.origin.mtime_ns // 10**9 if epoch is None else epoch)
        source.distribution.meta = replace(meta, created=created)
    return source


def check_apart(source: str, destination: str) -> None:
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


def _open_file(fd: int, options: Options) -> Source:
    origin = Origin.of(fd)
    check_size(origin.size, options.max_size)
    with open(fd, "rb", buffering=0, closefd=False) as file:
        stream = unpacked(file)
        kind = sniff.kind_of(stream.peek(sniff.HEAD_SIZE))
        data = snapshot_of(stream, options)
    if stat.S_ISREG(os.fstat(fd).st_mode) and Origin.of(fd) != origin:
        raise MorphfsError("it changed while it was being read")
    origin = origin._replace(size=len(data))
    if kind == "tar":
        listing = list_tar(data, options)
        return Source(_reporting_skips(listing, lambda: _open_archive(listing, options)), origin)
    _refuse_member(options)
    return Source(Blob(data, {}, options), origin)


def _open_archive(listing: Listing, options: Options) -> StoredDistribution:
    found = discovery.distributions_in(listing.files)
    chosen = discovery.pick(found, listing.files, options.member)
    if discovery.is_tree(chosen):
        return StoredTree(listing.below(chosen, options.max_entries))
    root = chosen.removesuffix(posixpath.basename(chosen))
    others = {chosen, *found} - {root}
    resources = {
        path: data
        for path, data in listing.below(root, options.max_entries).items()
        if root + path not in others and not discovery.is_below(root + path, others)
    }
    with about(chosen):
        return Blob(listing.files[chosen], resources, options)


def _open_directory(path: str, fd: int, options: Options) -> Source:
    _refuse_member(options)
    names = set(os.listdir(fd))
    if not names & {"pkg", *discovery.ROOT_MANIFESTS, *discovery.OTHER_PROFILES}:
        raise MorphfsError(_not_a_tree(path, names))
    listing, origin = list_directory(path, Origin.of(fd), options)
    files = listing.below("", options.max_entries)
    return Source(_reporting_skips(listing, lambda: StoredTree(files)), origin)


def _not_a_tree(path: str, names: set[str]) -> str:
    for name in ("morphir-ir.json", ".morphir-dist"):
        if name in names:
            return f"this is a project folder, not a tree; use {os.path.join(path, name)}"
    if "morphir.json" in names:
        return "this is a project folder; run `morphir make` and use the morphir-ir.json it writes"
    return "this directory is not a distribution: it has no format.json, manifest.json or pkg/"


def _refuse_member(options: Options) -> None:
    if options.member is not None:
        raise MorphfsError("-o member= applies only to a tar")


def _reporting_skips(
    listing: Listing, index: Callable[[], StoredDistribution]
) -> StoredDistribution:
    """What was left out is a warning on success, and on failure the likely cause."""
    skips = listing.problems
    try:
        distribution = index()
    except MorphfsError as error:
        if not skips:
            raise
        others = f", and {len(skips) - 1} more" if len(skips) > 1 else ""
        raise MorphfsError(f"{error} ({skips[0]}{others})") from None
    distribution.meta = replace(distribution.meta, problems=[*skips, *distribution.meta.problems])
    return distribution
