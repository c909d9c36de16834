"""Open whatever a path holds."""

import os
import posixpath
import stat
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from morphfs.containers.compression import unpacked
from morphfs.containers.directory import list_directory
from morphfs.containers.listing import Listing
from morphfs.containers.origin import STDIN, Origin
from morphfs.containers.snapshot import Snapshot
from morphfs.containers.stream import Stream, chunks_of
from morphfs.containers.tar.archive import list_tar
from morphfs.errors import MorphfsError, Problem, about
from morphfs.ir.stored import StoredDistribution
from morphfs.limits import check_entries, check_size
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.sources import discovery, sniff
from morphfs.sources.blob import Blob
from morphfs.sources.tree import StoredTree


class Source(NamedTuple):
    distribution: StoredDistribution
    origin: Origin
    doubt: str | None = None  # why the source may be half-written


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
    problems: list[Problem] = []
    is_regular = stat.S_ISREG(os.fstat(fd).st_mode)
    with open(fd, "rb", buffering=0, closefd=False) as file:
        start = file.tell() if is_regular and file.seekable() else None
        raw = Stream(chunks_of(file), options.max_size)
        stream = unpacked(raw, options.max_size, problems)
        kind = sniff.kind_of(stream.peek(sniff.HEAD_SIZE))
        with Snapshot(options) as snapshot:
            if stream is raw and start is not None:
                file.seek(start)
                snapshot.append_file(file)
            else:
                snapshot.append(stream)
            data = snapshot.map()
    if is_regular and Origin.of(fd) != origin:
        raise MorphfsError("it changed while it was being read")
    origin = origin._replace(size=len(data))
    if kind == "blob":
        _refuse_member(options)
        return Source(_reporting(problems, lambda: Blob(data, {}, options)), origin)
    listing = list_tar(data, options)
    listing.problems += problems
    distribution = _reporting(listing.problems, lambda: _open_archive(listing, options))
    return Source(distribution, origin, listing.doubt)


def _open_archive(listing: Listing, options: Options) -> StoredDistribution:
    found = discovery.distributions_in(listing.files)
    if listing.doubt and not found:
        raise MorphfsError(f"truncated tar: {listing.doubt}, and lacks a distribution")
    chosen = discovery.pick(found, listing.files, options.member)
    root = chosen.removesuffix(posixpath.basename(chosen))
    files = listing.below(root, options.max_entries)
    distribution: StoredDistribution
    if discovery.is_tree(chosen):
        distribution = tree = _open_tree(files, f"-o member={root}", listing.problems)
        missing = tree.missing or ([] if tree.meta.package.modules else ["modules"])
        if listing.doubt and missing:
            raise MorphfsError(f"truncated tar: {listing.doubt}, and lacks {missing[0]}")
    else:
        others = {chosen, *found} - {root}
        resources = {
            path: data
            for path, data in files.items()
            if root + path not in others and not discovery.is_below(root + path, others)
        }
        with about(chosen):
            distribution = Blob(listing.files[chosen], resources, options)
    if listing.doubt:
        listing.warn(f"{listing.doubt}, so files may be missing")
    if options.member is None and (outside := listing.outside(root)):
        listing.warn(f"what lies outside {root} is not shown: {discovery.some_of(outside)}")
    return distribution


def _open_tree(files: Mapping[str, Buffer], way_in: str, problems: list[Problem]) -> StoredTree:
    """`way_in`, followed by a path in the tree, is how a user would open that path."""
    tree = StoredTree(files)
    if any(module.types or module.values for module in tree.meta.package.modules):
        return tree
    if stray := discovery.stray_definition(tree.meta.resources):
        inner = discovery.tree_around(stray)
        advice = f"use {way_in}{inner}" if inner else "only JSON files under pkg/ are read"
        raise MorphfsError(f"this tree has no definitions of its own, but holds {stray}; {advice}")
    message = f"a blob in a tree that has no definitions; to read it, use {way_in}"
    blobs = (path for path in tree.meta.resources if sniff.is_blob(files[path]))
    problems += (Problem("warning", path, message + path) for path in blobs)
    return tree


def _open_directory(path: str, fd: int, options: Options) -> Source:
    _refuse_member(options)
    names = set(os.listdir(fd))
    if not names & {"pkg", *discovery.ROOT_MANIFESTS, *discovery.OTHER_PROFILES}:
        raise MorphfsError(_not_a_tree(path, names))
    listing, origin = list_directory(path, Origin.of(fd), options)
    files = listing.below("", options.max_entries)
    way_in, problems = os.path.join(path, ""), listing.problems
    return Source(_reporting(problems, lambda: _open_tree(files, way_in, problems)), origin)


def _not_a_tree(path: str, names: set[str]) -> str:
    for name in ("morphir-ir.json", ".morphir-dist"):
        if name in names:
            return f"this is a project folder, not a tree; use {os.path.join(path, name)}"
    if discovery.is_tree_root(Path(path)):
        return "this tree is Elm text, which holds no IR; use the source that it was made from"
    if "morphir.json" in names:
        return "this is a project folder; run `morphir make` and use the morphir-ir.json it writes"
    return "this directory is not a distribution: it has no format.json, manifest.json or pkg/"


def _refuse_member(options: Options) -> None:
    if options.member is not None:
        raise MorphfsError("-o member= applies only to a tar")


def _reporting(skips: list[Problem], index: Callable[[], StoredDistribution]) -> StoredDistribution:
    """What was left out is a warning on success, and on failure the likely cause."""
    try:
        distribution = index()
    except MorphfsError as error:
        if not skips:
            raise
        others = f", and {len(skips) - 1} more" if len(skips) > 1 else ""
        raise MorphfsError(f"{error} ({skips[0]}{others})") from None
    distribution.meta = replace(distribution.meta, problems=[*skips, *distribution.meta.problems])
    return distribution
