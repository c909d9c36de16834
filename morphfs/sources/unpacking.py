"""From a file's bytes or a directory's files to the distribution among them."""

import posixpath
from collections.abc import Mapping
from contextlib import suppress

from morphfs.containers.archives import archive_of
from morphfs.containers.codecs import MAGIC_SIZE, codec_of
from morphfs.containers.compression import unpacked_span
from morphfs.containers.listing import Listing
from morphfs.containers.snapshot import Room, snapshot_of
from morphfs.errors import MorphfsError, Problem, about, first_of
from morphfs.ir.stored import StoredDistribution
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.sources import discovery, package, sniff
from morphfs.sources.blob import Blob
from morphfs.sources.tree import StoredTree

_MAX_ARCHIVES = 3  # one inside the other


def refuse_member(member: str | None) -> None:
    if member is not None:
        raise MorphfsError("-o member= applies only to a tar or a zip")


class Unpacker:
    def __init__(self, options: Options) -> None:
        self.room = Room(options)
        self.problems: list[Problem] = []  # what was left out on the way
        self.doubt: str | None = None  # why the source may be half-written
        self._options = options
        self._archives = 0

    def explaining(self, error: MorphfsError) -> MorphfsError:
        """What was left out is a warning on success, and on failure the likely cause."""
        others = [problem for problem in self.problems if f"{problem.place}: " not in str(error)]
        return MorphfsError(f"{error} ({first_of(others)})") if others else error

    def file(self, data: memoryview, member: str | None) -> StoredDistribution:
        if not (archive := archive_of(data)):
            refuse_member(member)
            return Blob(data, {}, self._options)
        self._archives += 1
        if self._archives > _MAX_ARCHIVES:
            raise MorphfsError(f"more than {_MAX_ARCHIVES} archives lie one inside the other")
        listing = archive.list(data, self.room)
        try:
            return self._among(listing, member)
        finally:
            self.problems[:0] = listing.problems
            self.doubt = self.doubt or listing.doubt

    def folder(self, files: Mapping[str, Buffer], way_in: str) -> StoredDistribution:
        """`way_in`, followed by a path in the folder, is how a user would open that path."""
        if package.is_package(files):
            return package.open_package(files, self._options)
        tree = StoredTree(files)
        if any(module.types or module.values for module in tree.meta.package.modules):
            return tree
        if stray := discovery.stray_definition(tree.meta.resources):
            inner = discovery.tree_around(stray)
            advice = f"use {way_in}{inner}" if inner else "only its own syntax under pkg/ is read"
            raise MorphfsError(
                f"this tree has no definitions of its own, but holds {stray}; {advice}"
            )
        message = f"a blob in a tree that has no definitions; to read it, use {way_in}"
        blobs = (path for path in tree.meta.resources if sniff.is_blob(files[path]))
        self.problems += (Problem("warning", path, message + path) for path in blobs)
        return tree

    def _among(self, listing: Listing, member: str | None) -> StoredDistribution:
        found = discovery.distributions_in(listing.files)
        found = found or [path for path, data in listing.files.items() if self._may_hold_one(data)]
        if listing.doubt and not found:
            raise MorphfsError(f"truncated tar: {listing.doubt}, and lacks a distribution")
        outer, inner = discovery.split_member(member, listing.files)
        _check_readable(listing, found, member)
        chosen = discovery.pick(found, listing.files, outer)
        root = chosen.removesuffix(posixpath.basename(chosen))
        if discovery.is_tree(chosen):
            distribution, outside = self._folder_in(listing, root), listing.outside(root)
        else:
            with about(chosen):
                data = self._decompressed(listing.files[chosen])
                if archive_of(data) or inner is not None:
                    distribution = self.file(data, inner)
                    outside = [path for path in listing.files if path != chosen]
                    root = chosen
                else:
                    resources = self._beside(chosen, root, found, listing)
                    distribution = Blob(data, resources, self._options)
                    outside = listing.outside(root)
        if listing.doubt:
            listing.warn(f"{listing.doubt}, so files may be missing")
        if member is None and outside:
            listing.warn(f"what lies outside {root} is not shown: {discovery.some_of(outside)}")
        return distribution

    def _folder_in(self, listing: Listing, root: str) -> StoredDistribution:
        for path, reason in listing.unreadable.items():
            if path.startswith(root) and discovery.is_part_of_a_tree(path[len(root) :]):
                raise MorphfsError(f"{path}: {reason}")
        folder = self.folder(listing.below(root, self.room.max_entries), f"-o member={root}")
        if listing.doubt and isinstance(folder, StoredTree):
            for missing in folder.missing or ([] if folder.meta.package.modules else ["modules"]):
                raise MorphfsError(f"truncated tar: {listing.doubt}, and lacks {missing}")
        return folder

    def _beside(
        self, blob: str, root: str, found: list[str], listing: Listing
    ) -> dict[str, Buffer]:
        others = {blob, *found} - {root}
        return {
            path: data
            for path, data in listing.below(root, self.room.max_entries).items()
            if root + path not in others and not discovery.is_below(root + path, others)
        }

    def _may_hold_one(self, data: Buffer) -> bool:
        """An archive, or a compressed archive or blob."""
        with suppress(MorphfsError):
            head = unpacked_span(data, self.room.max_size, []).peek(sniff.HEAD_SIZE)
            return bool(head.strip(b"\0") and archive_of(head)) or sniff.is_blob(head)
        return False

    def _decompressed(self, data: Buffer) -> memoryview:
        if not codec_of(bytes(data[:MAGIC_SIZE])):
            return memoryview(data)
        return snapshot_of(unpacked_span(data, self.room.max_size, self.problems), self.room)


def _check_readable(listing: Listing, found: list[str], member: str | None) -> None:
    """If no distribution is found where one is sought, it may be in what could not be read."""
    sought = f"{posixpath.normpath(member).lstrip('/')}/".removeprefix("./") if member else ""

    def is_sought(path: str) -> bool:
        return f"{path}/".startswith(sought) or sought.startswith(f"{path.rstrip('/')}/")

    if not any(map(is_sought, found)):
        for path in filter(is_sought, listing.unreadable):
            raise MorphfsError(f"{path}: {listing.unreadable[path]}")
