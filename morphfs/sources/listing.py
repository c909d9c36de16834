"""The files of an archive or a directory, with their links resolved inside the tree."""

import posixpath
import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from morphfs.errors import Problem
from morphfs.ir.distribution import Buffer
from morphfs.limits import check_entries

T = TypeVar("T")

_MAX_LINK_HOPS = 40
_MAX_LINK_LENGTH = 4096
_MACOS_CLUTTER = re.compile(r"/(\._[^/]*|\.DS_Store|__MACOSX)(/|$)")


def is_clutter(path: str) -> bool:
    return _MACOS_CLUTTER.search(f"/{path}") is not None


@dataclass
class Listing:
    files: dict[str, Buffer] = field(default_factory=dict)
    links: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def skip(self, path: str, reason: str) -> None:
        self.problems.append(Problem("warning", path, f"skipped: {reason}"))

    def below(self, root: str, max_entries: int) -> dict[str, Buffer]:
        """The files under the prefix `root`. A link shows as a copy of what it points to."""
        files, links = dict(_under(root, self.files)), dict(_under(root, self.links))
        copies: dict[str, Buffer] = {}
        ordered = sorted(files) if links else []
        for path in links:
            target = _resolve(path, links) or ""
            # "0" is the character after "/".
            inside = ordered[
                bisect_left(ordered, f"{target}/") : bisect_left(ordered, f"{target}0")
            ]
            if target in files:
                copies[path] = files[target]
            elif inside:
                copies |= {path + file[len(target) :]: files[file] for file in inside}
            else:
                self.skip(root + path, f"its link to {links[path]} leads to no file in the tree")
            check_entries(len(files) + len(copies), max_entries)
        return copies | files


def _under(prefix: str, entries: Mapping[str, T]) -> Iterator[tuple[str, T]]:
    return ((p[len(prefix) :], entry) for p, entry in entries.items() if p.startswith(prefix))


def _resolve(path: str, links: Mapping[str, str]) -> str | None:
    """Where `path` leads, or None if that is outside the tree or nowhere."""
    resolved: list[str] = []
    pending = path.split("/")[::-1]
    hops = 0
    while pending:
        part = pending.pop()
        if part == "..":
            if not resolved:
                return None
            resolved.pop()
        elif (target := links.get("/".join([*resolved, part]))) is not None:
            hops += 1
            if posixpath.isabs(target) or len(target) > _MAX_LINK_LENGTH or hops > _MAX_LINK_HOPS:
                return None
            pending += target.split("/")[::-1]
        elif part not in ("", "."):
            resolved.append(part)
    return "/".join(resolved)
