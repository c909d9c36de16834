"""Find the file for a name in a mounted or exported tree, reading as little of it as possible."""

import difflib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import unquote

from morphfs.errors import MorphfsError, about
from morphfs.formats.elm.declarations import declarations_in
from morphfs.formats.elm.lexical import lower_name, module_name, upper_name
from morphfs.formats.v4.spelling import SPELLINGS
from morphfs.ir.definitions import constructors_of
from morphfs.ir.distribution import Key
from morphfs.ir.names import parse_fqname
from morphfs.ir.versions import precedence
from morphfs.layouts.elm_layout import PROJECT_FILE
from morphfs.sources.directory import FilesInPlace
from morphfs.sources.discovery import ROOT_MANIFESTS
from morphfs.sources.tree import StoredTree

_ELM_FILE = re.compile(r"(?:src|deps/.*?/@([^/]*))/(.*)\.elm")


class Location(NamedTuple):
    path: str
    line: int = 1


class _Candidate(NamedTuple):
    dotted: str  # as in Elm: Acme.Edge.Model.UserID
    shown: str
    version: str | None
    location: Location


def locate(name: str, root: str) -> Location:
    spellings = _spellings_of(name)
    with about(root):
        has = set(os.listdir(root))
        if not has & {"pkg", PROJECT_FILE, *ROOT_MANIFESTS}:
            raise MorphfsError("not a mounted or exported distribution")
        is_elm = PROJECT_FILE in has and not has & {"pkg", *ROOT_MANIFESTS}
        module = _loose(spellings[0].rpartition(".")[0])
        search = _in_elm_tree if is_elm else _in_json_tree
        candidates = list(search(FilesInPlace(root), lambda dotted: _loose(dotted) == module))
    for matches in _ever_looser(spellings, candidates):
        if len({match.dotted for match in matches}) > 1:
            raise MorphfsError(f"{name} could be {_listed(match.shown for match in matches)}")
        if matches:
            path, line = max(matches, key=lambda match: precedence(match.version)).location
            return Location(os.path.join(root, path), line)
    shown = {c.dotted.lower(): c.shown if "#" in name else c.dotted for c in candidates}
    near = difflib.get_close_matches(spellings[0].lower(), shown, 3, 0.7)
    hint = f"; did you mean {_listed(shown[dotted] for dotted in near)}?" if near else ""
    raise MorphfsError(f"nothing is named {name} in {root}{hint}")


def _spellings_of(name: str) -> list[str]:
    """A full name does not say whether it is a type's or a value's; a dotted one does."""
    if ":" not in name:
        return [name]
    with about(name):
        package, module, local = parse_fqname(name)
    return [f"{module_name(package, module)}.{spell(local)}" for spell in (upper_name, lower_name)]


def _ever_looser(spellings: list[str], candidates: list[_Candidate]) -> Iterator[list[_Candidate]]:
    for spelling in spellings:
        yield [c for c in candidates if c.dotted == spelling]
    yield [c for c in candidates if c.dotted.endswith(f".{spellings[0]}")]
    if len(spellings) == 1:
        yield [c for c in candidates if _loose(c.dotted) == _loose(spellings[0])]


def _loose(dotted: str) -> str:
    return dotted.replace("_", "").lower()


def _listed(names: Iterable[str]) -> str:
    return " or ".join(list(dict.fromkeys(names))[:5])


def _in_json_tree(
    files: Mapping[str, bytes], is_named_module: Callable[[str], bool]
) -> Iterator[_Candidate]:
    tree = StoredTree(files)
    spelling = SPELLINGS[tree.placement.layout]

    def candidate(key: Key, name: str) -> _Candidate:
        identifier = (upper_name if key.sort == "type" else lower_name)(name)
        dotted = f"{module_name(key.package, key.module)}.{identifier}"
        shown = spelling.fqname(key.fqname._replace(name=name))
        return _Candidate(dotted, shown, key.version, Location(tree.path_of(key)))

    keys = list(tree.meta.definitions())
    yield from (candidate(key, key.name) for key in keys)
    for key in keys:
        if key.sort == "type" and is_named_module(module_name(key.package, key.module)):
            yield from (candidate(key, name) for name in constructors_of(tree.decode(key)))


def _in_elm_tree(
    files: Mapping[str, bytes], is_named_module: Callable[[str], bool]
) -> Iterator[_Candidate]:
    modules = [(m, m[2].replace("/", ".")) for m in map(_ELM_FILE.fullmatch, files) if m]
    named = [(found, module) for found, module in modules if is_named_module(module)]
    for found, module in named or modules:
        version = unquote(found[1] or "") or None
        for name, line in declarations_in(files[found[0]].decode(errors="replace")):
            yield _Candidate(
                f"{module}.{name}", f"{module}.{name}", version, Location(found[0], line)
            )
