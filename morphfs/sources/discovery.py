"""Find the distributions among a set of files."""

import posixpath
import re
from collections.abc import Container, Mapping

from morphfs.errors import MorphfsError
from morphfs.formats.v4.spelling import SPELLINGS
from morphfs.ir.distribution import Buffer
from morphfs.sources import sniff

ROOT_MANIFESTS = tuple(spelling.root_manifest for spelling in SPELLINGS.values())
OTHER_PROFILES = {"manifest.yaml": "YAML", "manifest.yml": "YAML", "manifest.ion": "Ion"}

_TREE_FILE_ENDINGS = ("/module.json", ".type.json", ".value.json")
_ABOVE_PKG = re.compile(r"(.*\.morphir-dist/|(?:.*?/)??)pkg/")
_NAMES_SHOWN = 5


def distributions_in(files: Mapping[str, Buffer]) -> list[str]:
    """Each tree as the prefix of its files (`""` or `"dir/"`), and each blob as its path."""
    roots: set[str] = set()
    for path in files:
        name = posixpath.basename(path)
        if name in (*ROOT_MANIFESTS, *OTHER_PROFILES) and sniff.is_root_manifest(files[path]):
            roots.add(path.removesuffix(name))
    loose = [path for path in files if not is_below(path, roots)]
    tree_files = (path for path in loose if path.endswith(_TREE_FILE_ENDINGS))
    roots |= {found[1] for found in map(_ABOVE_PKG.match, tree_files) if found}
    blobs = [path for path in loose if not is_below(path, roots) and sniff.is_blob(files[path])]
    return sorted([root for root in roots if not (root and is_below(root[:-1], roots))] + blobs)


def is_tree(found: str) -> bool:
    return not found or found.endswith("/")


def pick(found: list[str], files: Mapping[str, Buffer], member: str | None) -> str:
    if member is not None:
        wanted = posixpath.normpath(member).lstrip("/")
        if wanted in files:
            name = posixpath.basename(wanted)
            return wanted.removesuffix(name) if name in ROOT_MANIFESTS else wanted
        prefix = "" if wanted == "." else f"{wanted}/"
        inside = [prefix] if prefix in found else [f for f in found if f.startswith(prefix)]
        if not inside:
            raise MorphfsError(f"no distribution at member {member}; {_holds(found or [*files])}")
        found = inside
    if not found:
        raise MorphfsError(f"no distribution in this archive; {_holds([*files])}")
    if len(found) > 1:
        raise MorphfsError(f"several distributions; {_holds(found)}; pick one with -o member=PATH")
    return found[0]


def is_below(path: str, roots: Container[str]) -> bool:
    return "" in roots or any(path[: slash.end()] in roots for slash in re.finditer("/", path))


def _holds(names: list[str]) -> str:
    shown = ", ".join(name or "." for name in names[:_NAMES_SHOWN]) or "no files"
    hidden = len(names) - _NAMES_SHOWN
    return f"it holds {shown}" + (f" and {hidden} more" if hidden > 0 else "")
