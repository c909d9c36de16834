"""Write a distribution out: as a directory, a tar, or one blob."""

import gzip
import io
import os
import tarfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeAlias

import zstandard

from morphfs.errors import MorphfsError, Problem, about
from morphfs.exporting.atomic import staged
from morphfs.formats.v4 import documents
from morphfs.formats.v4.spelling import DOCTREE
from morphfs.formats.v4.writer import writer_for
from morphfs.ir.distribution import Distribution, Key
from morphfs.layouts.build import build_tree
from morphfs.layouts.json_layouts import placement_to_keep
from morphfs.layouts.tree import File
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.progress import Progress, silently
from morphfs.queries.view import View
from morphfs.sources import discovery
from morphfs.sources.opening import source_date_epoch

Entries: TypeAlias = Iterable[tuple[str, File | None]]
Compress: TypeAlias = Callable[[IO[bytes]], AbstractContextManager[Any]]

_YEAR_2000 = 946_684_800
_UNWRITABLE = (".zip", ".xz", ".bz2", ".gz", ".zst", ".txz", ".tbz2", ".yaml", ".yml")


def _gzip(file: IO[bytes]) -> gzip.GzipFile:
    return gzip.GzipFile("", "wb", 6, file, mtime=0)


def _zstd(file: IO[bytes]) -> zstandard.ZstdCompressionWriter:
    return zstandard.ZstdCompressor(write_checksum=True).stream_writer(file, closefd=False)


_ARCHIVES: dict[str, Compress] = {
    ".tar": nullcontext,
    ".tar.gz": _gzip,
    ".tgz": _gzip,
    ".tar.zst": _zstd,
    ".tzst": _zstd,
}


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
    view = View(distribution, problems.setdefault)
    path = Path(os.path.realpath(destination))
    name = Path(destination).name.lower()
    compress = next((way for ending, way in _ARCHIVES.items() if name.endswith(ending)), None)
    with about(destination):
        if destination == "-" or (not compress and name.endswith(_UNWRITABLE)):
            raise MorphfsError("can write a directory, .tar, .tar.gz, .tar.zst or .json")
        with staged(path, partial(_check_replaceable, path, force)) as stage:
            if name.endswith(".json"):
                _write_blob(view, stage, options, progress)
            elif compress:
                _write_tar(_entries(view, options, progress), stage, compress)
            else:
                _write_directory(_entries(view, options, progress), stage)
    return list(problems)


def _check_replaceable(path: Path, force: bool) -> None:
    if not path.parent.is_dir():
        raise MorphfsError(f"there is no directory {path.parent}")
    if path.exists() and not force:
        raise MorphfsError("already exists; --force replaces it")
    if path.is_dir() and any(path.iterdir()) and not discovery.is_tree_root(path):
        raise MorphfsError("this directory is not a distribution, so it is not replaced")
    if path.exists() and not (path.is_dir() or path.is_file()):
        raise MorphfsError("not a file or a directory, so it is not replaced")


def _entries(view: View, options: Options, progress: Progress) -> Entries:
    tree = build_tree(view.distribution, options, view.report)
    if placement_to_keep(view, options):  # nothing will decode these unless we do
        keys = list(view.distribution.meta.definitions())
        for key in progress(keys, len(keys)):
            view.definition(key)
    return progress(tree.walk(), tree.entry_count - 1)


def _write_directory(entries: Entries, root: Path) -> None:
    root.mkdir()
    for path, file in entries:
        if file is None:
            os.mkdir(f"{root}/{path}")
        else:
            _write_file(f"{root}/{path}", file.render())


def _write_file(path: str, data: Buffer) -> None:
    """Without a file object, which costs as much as writing a small file does."""
    fd = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
    try:
        while data:
            data = data[os.write(fd, data) :]
    finally:
        os.close(fd)


def _write_tar(entries: Entries, path: Path, compress: Compress) -> None:
    epoch = source_date_epoch()
    with (
        _durable(path) as output,
        compress(output) as stream,
        tarfile.open(fileobj=stream, mode="w|", encoding="utf-8") as archive,
    ):
        for name, file in entries:
            data = b"" if file is None else file.render()
            member = tarfile.TarInfo(name)
            member.size, member.mtime = len(data), _YEAR_2000 if epoch is None else epoch
            if file is None:
                member.type, member.mode = tarfile.DIRTYPE, 0o755
            archive.addfile(member, io.BytesIO(data))


def _write_blob(view: View, path: Path, options: Options, progress: Progress) -> None:
    meta = view.distribution.meta
    if misfit := (options.layout == "elm" and "layout=elm") or (options.xref and "xref"):
        raise MorphfsError(f"a .json export is one blob, so {misfit} does not apply")
    for name, count in Counter(package.name for package in meta.dependencies).items():
        if count > 1:
            raise MorphfsError(f"a blob cannot hold {count} versions of {name}; export a tree")
    left_out = [f"the resource {resource}" for resource in meta.resources]
    for package in meta.packages:
        if version := (package is meta.package and options.version) or package.version:
            left_out.append(f"version {version} of {package.name}")
    for problem in meta.problems:
        view.report(problem)
    for what in left_out:
        view.report(Problem("warning", "the blob", f"has no place for {what}"))

    count = meta.definition_count()
    steps = iter(progress(range(count), count))
    writer = writer_for(DOCTREE, options.inferred_types)

    def text_of(key: Key) -> bytes:
        next(steps)
        return view.written(key, partial(documents.definition_in_blob, writer))

    with _durable(path) as output:
        output.writelines(documents.blob(writer, meta, text_of))
    next(steps, None)


@contextmanager
def _durable(path: Path) -> Iterator[IO[bytes]]:
    with open(path, "xb") as output:
        yield output
        output.flush()
        os.fsync(output.fileno())
