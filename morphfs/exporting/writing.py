"""Write a distribution out: as a directory, an archive, or one blob."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from morphfs.containers.archives import ARCHIVES
from morphfs.containers.packing import Members
from morphfs.errors import MorphfsError, Problem, about
from morphfs.exporting.atomic import staged
from morphfs.exporting.blob import blob_of
from morphfs.ir.distribution import Distribution
from morphfs.layouts.build import build_tree
from morphfs.layouts.json_layouts import placement_to_keep
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.progress import Progress, silently
from morphfs.queries.check import bad_entry_points
from morphfs.queries.subset import subset
from morphfs.queries.view import View
from morphfs.sources import discovery
from morphfs.sources.opening import source_date_epoch
from morphfs.syntax.table import SYNTAXES

_YEAR_2000 = 946_684_800
_PACKERS = {ending: pack for archive in ARCHIVES for ending, pack in archive.packers.items()}
_SYNTAXES = {ending: syntax for syntax in SYNTAXES.values() for ending in syntax.endings}
_UNWRITABLE = (".jar", ".xz", ".bz2", ".gz", ".zst", ".txz", ".tbz2", ".ion")


def export(
    distribution: Distribution,
    destination: str,
    options: Options,
    *,
    force: bool = False,
    progress: Progress = silently,
) -> list[Problem]:
    """Returns the flaws met on the way. The export is complete in spite of them."""
    problems: dict[Problem, None] = {}
    has_types = options.inferred_types or options.format == "3"
    view = View(subset(distribution, options.only, inferred_types=has_types), problems.setdefault)
    path = Path(os.path.realpath(destination))
    name = Path(destination).name.lower()
    pack = next((pack for ending, pack in _PACKERS.items() if name.endswith(ending)), None)
    syntax = next((syntax for ending, syntax in _SYNTAXES.items() if name.endswith(ending)), None)
    with about(destination):
        if destination == "-" or (not pack and name.endswith(_UNWRITABLE)):
            raise MorphfsError(f"can write a directory, {', '.join([*_PACKERS, *_SYNTAXES])}")
        with staged(path, partial(_check_replaceable, path, force, view.distribution)) as stage:
            if syntax:
                with _durable(stage) as output:
                    output.writelines(blob_of(view, syntax, options, progress))
            elif pack:
                epoch = source_date_epoch()
                with _durable(stage) as output:
                    pack(
                        _members(view, options, progress),
                        output,
                        _YEAR_2000 if epoch is None else epoch,
                    )
            else:
                _write_directory(_members(view, options, progress), stage)
    for _, place, message in bad_entry_points(view.distribution.meta):
        view.report(Problem("warning", place, f"{message}, so upstream's tools refuse it"))
    return list(problems)


def _check_replaceable(path: Path, force: bool, by: Distribution) -> None:
    if not path.parent.is_dir():
        raise MorphfsError(f"there is no directory {path.parent}")
    if path.exists() and not force:
        raise MorphfsError("already exists; --force replaces it")
    if path.is_dir() and any(path.iterdir()) and not discovery.is_tree_root(path):
        raise MorphfsError("this directory is not a distribution, so it is not replaced")
    is_a_copy = any(resource.partition("/")[0] == ".git" for resource in by.meta.resources)
    if (path / ".git").exists() and not is_a_copy:
        raise MorphfsError("replacing it would delete a git repository; export to a folder in it")
    if path.exists() and not (path.is_dir() or path.is_file()):
        raise MorphfsError("not a file or a directory, so it is not replaced")


def _members(view: View, options: Options, progress: Progress) -> Members:
    tree = build_tree(view.distribution, options, view.report)
    if placement_to_keep(view, options):  # nothing will decode these unless we do
        keys = list(view.distribution.meta.definitions())
        for key in progress(keys, len(keys)):
            view.definition(key)
    entries = progress(tree.walk(), tree.entry_count - 1)
    return ((path, None if file is None else file.render()) for path, file in entries)


def _write_directory(members: Members, root: Path) -> None:
    root.mkdir()
    for path, data in members:
        if data is None:
            os.mkdir(f"{root}/{path}")
        else:
            _write_file(f"{root}/{path}", data)


def _write_file(path: str, data: Buffer) -> None:
    """Without a file object, which costs as much as writing a small file does."""
    fd = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
    try:
        while data:
            data = data[os.write(fd, data) :]
    finally:
        os.close(fd)


@contextmanager
def _durable(path: Path) -> Iterator[IO[bytes]]:
    with open(path, "xb") as output:
        yield output
        output.flush()
        os.fsync(output.fileno())
