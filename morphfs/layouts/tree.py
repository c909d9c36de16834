"""A tree of directories and of files whose bytes are made when they are asked for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from morphfs.errors import MorphfsError
from morphfs.ir.distribution import Key
from morphfs.limits import MAX_FILE_NAME, check_depth
from morphfs.plain import Buffer


class Location(NamedTuple):
    path: str
    line: int = 1

    def __str__(self) -> str:
        return f"{self.path}:{self.line}"


class Places(Protocol):
    """Where a layout has put each definition."""

    has_lines: bool

    def location(self, key: Key, constructor: str | None = None) -> Location: ...


class File(Protocol):
    def render(self) -> Buffer: ...

    def inputs(self) -> Sequence[Buffer] | None:
        """What the file is made from, if that is cheap to tell. Equal inputs give equal bytes."""

    def weight(self) -> int | None:
        """About how many bytes must be decoded to render it, if that is known."""

    def size(self) -> int | None:
        """The size, if it is known without rendering."""


Directory: TypeAlias = dict[str, "Directory | File"]


class PathError(MorphfsError):
    """A path that is taken, or that no file system could hold."""


class Tree:
    def __init__(self) -> None:
        self.root: Directory = {}
        self.entry_count = 1
        self._directories = {"": self.root}

    def add(self, path: str, file: File) -> None:
        if path.startswith("/"):
            raise PathError(f"{path} is an absolute path")
        parent, _, name = path.rpartition("/")
        self._put(self._directory(parent), name, file, path)

    def file_at(self, path: str) -> File | None:
        parent, _, name = path.rpartition("/")
        entry = self._directories.get(parent, {}).get(name)
        return None if isinstance(entry, dict) else entry

    def walk(self) -> Iterator[tuple[str, File | None]]:
        """Every path in sorted order, with its file, or with None for a directory."""

        def below(directory: Directory, prefix: str) -> Iterator[tuple[str, File | None]]:
            for name, entry in sorted(directory.items()):
                if isinstance(entry, dict):
                    yield prefix + name, None
                    yield from below(entry, f"{prefix}{name}/")
                else:
                    yield prefix + name, entry

        return below(self.root, "")

    def _directory(self, path: str) -> Directory:
        if path not in self._directories:
            check_depth(path)
            parent, _, name = path.rpartition("/")
            directory: Directory = {}
            self._put(self._directory(parent), name, directory, path)
            self._directories[path] = directory
        return self._directories[path]

    def _put(self, directory: Directory, name: str, entry: "Directory | File", path: str) -> None:
        if name in directory:
            raise PathError(f"two entries would be at {path}")
        length = len(name if name.isascii() else name.encode(errors="replace"))
        if name in ("", ".", "..") or "\0" in name or length > MAX_FILE_NAME:
            raise PathError(f"{name[:80]!r} cannot be a file name")
        directory[name] = entry
        self.entry_count += 1
