"""Find the file for a name in a mounted or exported tree, reading as little of it as possible."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias
from urllib.parse import unquote

from morphfs.containers.directory import FilesInPlace
from morphfs.containers.snapshot import Room
from morphfs.errors import MorphfsError, about
from morphfs.formats.elm.declarations import declarations_in
from morphfs.formats.elm.lexical import module_name
from morphfs.formats.elm.project import PROJECT_FILE
from morphfs.formats.v4.likeness import ROOT_MANIFESTS
from morphfs.ir.definitions import constructors_of
from morphfs.layouts.tree import Location
from morphfs.options import Options
from morphfs.queries.graph import Symbol
from morphfs.queries.naming import Candidate, TypedName
from morphfs.sources.tree import StoredTree

_ELM_FILE = re.compile(r"(?:src|deps/.*?/@([^/]*))/(.*)\.elm")

Wanted: TypeAlias = Callable[[str], bool]
Found: TypeAlias = Iterator[tuple[Candidate, Location]]


def locate(text: str, root: str) -> Location:
    name = TypedName(text)
    with about(root):
        search = _search_for(root)
        files = FilesInPlace(root)
    # Looking into a module decodes it, so all are looked into only after a miss.
    for wanted in (name.is_in, lambda dotted: True):
        locations: dict[Candidate, Location] = {}
        with about(root):
            for candidate, location in search(files, wanted):
                locations.setdefault(candidate, location)
        if matches := name.matches(list(locations)):
            path, line = locations[matches[0]]
            return Location(os.path.join(root, path), line)
    raise name.miss(list(locations), root)


def _search_for(root: str) -> Callable[[Mapping[str, bytes], Wanted], Found]:
    names = set(os.listdir(root))
    if names & {"pkg", *ROOT_MANIFESTS}:
        return _in_json_tree
    if PROJECT_FILE in names:
        return _in_elm_tree
    raise MorphfsError("not a mounted or exported distribution")


def _in_json_tree(files: Mapping[str, bytes], wanted: Wanted) -> Found:
    tree = StoredTree(files, Room(Options()))
    for key in tree.meta.definitions():
        location = Location(tree.path_of(key))
        yield Candidate.of(Symbol.of(key)), location
        if key.sort == "type" and wanted(module_name(key.package, key.module)):
            for name in constructors_of(tree.decode(key)):
                symbol = Symbol("constructor", key.fqname._replace(name=name), key.version)
                yield Candidate.of(symbol), location


def _in_elm_tree(files: Mapping[str, bytes], wanted: Wanted) -> Found:
    for found in filter(None, map(_ELM_FILE.fullmatch, files)):
        if wanted(module := found[2].replace("/", ".")):
            version = unquote(found[1] or "") or None
            for namespace, name, line in declarations_in(files[found[0]].decode(errors="replace")):
                yield Candidate(namespace, f"{module}.{name}", version), Location(found[0], line)
