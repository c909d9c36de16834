"""Find the file for a name in a mounted or exported tree, reading as little of it as possible."""

import difflib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote

from morphfs.containers.directory import FilesInPlace
from morphfs.errors import MorphfsError, about
from morphfs.formats.elm.declarations import declarations_in
from morphfs.formats.elm.lexical import lower_name, module_name, upper_name
from morphfs.formats.v4.spelling import SPELLINGS
from morphfs.ir.definitions import constructors_of
from morphfs.ir.distribution import Key
from morphfs.ir.names import FQName, parse_fqname
from morphfs.ir.references import Namespace
from morphfs.ir.versions import precedence
from morphfs.layouts.elm_layout import PROJECT_FILE
from morphfs.sources.discovery import ROOT_MANIFESTS
from morphfs.sources.tree import StoredTree

_ELM_FILE = re.compile(r"(?:src|deps/.*?/@([^/]*))/(.*)\.elm")
_LEAST_WANTED_FIRST = ("constructor", "value", "type")


class Location(NamedTuple):
    path: str
    line: int = 1


class _Candidate(NamedTuple):
    namespace: Namespace
    dotted: str  # as in Elm: Acme.Shop.Cart.UserID
    version: str | None
    location: Location
    fqname: FQName | None = None
    spelled: str | None = None  # as in the tree's files

    def rank(self) -> tuple[object, ...]:
        return _LEAST_WANTED_FIRST.index(self.namespace), precedence(self.version)


Wanted: TypeAlias = Callable[[str], bool]


def locate(name: str, root: str) -> Location:
    with about(name):
        spellings = _elm_spellings(name)
        fqname = parse_fqname(name) if ":" in name else None
    module = _loose(spellings[0].rpartition(".")[0])
    with about(root):
        search = _search_for(root)
        files = FilesInPlace(root)
        # Looking into a module decodes it, so all are looked into only after a miss.
        for wanted in (lambda dotted: _loose(dotted) == module, lambda dotted: True):
            candidates = list(search(files, wanted))
            if matches := _best_matches(fqname, spellings, candidates):
                break

    def listed(some: Iterable[_Candidate]) -> str:
        shown = ((fqname and candidate.spelled) or candidate.dotted for candidate in some)
        return " or ".join(list(dict.fromkeys(shown))[:5])

    if len({match.dotted.rpartition(".")[0] for match in matches}) > 1:
        raise MorphfsError(f"{name} could be {listed(matches)}")
    if not matches:
        near = listed(_near(spellings[0], candidates))
        hint = f"; did you mean {near}?" if near else ""
        raise MorphfsError(f"nothing is named {name} in {root}{hint}")
    path, line = max(matches, key=_Candidate.rank).location
    return Location(os.path.join(root, path), line)


def _elm_spellings(name: str) -> list[str]:
    """A name as the tree spells it does not say whether it is a type's or a value's."""
    if not re.search("[:#(-]", name):
        return [name]
    *paths, local = re.split("[:#]", name)
    module = module_name(*paths)
    return [f"{module}.{spell(local)}".lstrip(".") for spell in (upper_name, lower_name)]


def _best_matches(
    fqname: FQName | None, spellings: list[str], candidates: list[_Candidate]
) -> list[_Candidate]:
    if fqname:
        return [
            c for c in candidates if (c.fqname == fqname if c.fqname else c.dotted in spellings)
        ]
    tails = tuple(f".{spelling}" for spelling in spellings)
    return (
        [c for c in candidates if c.dotted in spellings]
        or [c for c in candidates if c.dotted.endswith(tails)]
        or [c for c in candidates if _loose(c.dotted) == _loose(spellings[0])]
    )


def _near(dotted: str, candidates: list[_Candidate]) -> Iterator[_Candidate]:
    length = dotted.count(".") + 1
    by_tail: dict[str, list[_Candidate]] = {}
    for candidate in candidates:
        tail = ".".join(candidate.dotted.split(".")[-length:])
        by_tail.setdefault(_loose(tail), []).append(candidate)
    for tail in difflib.get_close_matches(_loose(dotted), by_tail, 3, 0.7):
        yield from by_tail[tail]


def _loose(dotted: str) -> str:
    return dotted.replace("_", "").lower()


def _search_for(root: str) -> Callable[[Mapping[str, bytes], Wanted], Iterator[_Candidate]]:
    names = set(os.listdir(root))
    if names & {"pkg", *ROOT_MANIFESTS}:
        return _in_json_tree
    if PROJECT_FILE in names:
        return _in_elm_tree
    raise MorphfsError("not a mounted or exported distribution")


def _in_json_tree(files: Mapping[str, bytes], wanted: Wanted) -> Iterator[_Candidate]:
    tree = StoredTree(files)
    spelling = SPELLINGS[tree.placement.layout]

    def candidate(key: Key, namespace: Namespace, name: str) -> _Candidate:
        identifier = (lower_name if namespace == "value" else upper_name)(name)
        dotted = f"{module_name(key.package, key.module)}.{identifier}"
        fqname, location = key.fqname._replace(name=name), Location(tree.path_of(key))
        return _Candidate(namespace, dotted, key.version, location, fqname, spelling.fqname(fqname))

    for key in tree.meta.definitions():
        yield candidate(key, key.sort, key.name)
        if key.sort == "type" and wanted(module_name(key.package, key.module)):
            for name in constructors_of(tree.decode(key)):
                yield candidate(key, "constructor", name)


def _in_elm_tree(files: Mapping[str, bytes], wanted: Wanted) -> Iterator[_Candidate]:
    for found in filter(None, map(_ELM_FILE.fullmatch, files)):
        if wanted(module := found[2].replace("/", ".")):
            version = unquote(found[1] or "") or None
            for namespace, name, line in declarations_in(files[found[0]].decode(errors="replace")):
                yield _Candidate(namespace, f"{module}.{name}", version, Location(found[0], line))
