"""The layout `elm`: a Morphir Elm project with one file for each module."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from morphfs.errors import Problem, about
from morphfs.formats.elm.declarations import declarations_in
from morphfs.formats.elm.lexical import module_name
from morphfs.formats.elm.project import PROJECT_FILE, project_file
from morphfs.formats.v4.spelling import DIST, fitted
from morphfs.ir.distribution import Key, Module, Package
from morphfs.ir.references import Namespace
from morphfs.layouts.files import ManifestFile
from morphfs.layouts.tree import Location, Tree
from morphfs.limits import MAX_FILE_NAME
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.queries.elm_text import ElmText
from morphfs.queries.view import View


class _ModuleFile(NamedTuple):
    elm: ElmText
    package: Package
    module: Module

    def render(self) -> Buffer:
        return self.elm.module(self.package, self.module).encode()

    def inputs(self) -> Sequence[Buffer] | None:
        stored = self.elm.view.raw(self.package.keys_of(self.module))
        return None if stored is None else [*stored, repr(self.module).encode(), self.elm.digest]

    def weight(self) -> int | None:
        own = self.elm.view.weight(self.package.keys_of(self.module))
        return None if own is None else own + (self.elm.weight_of_neighbours() or 0)

    def size(self) -> None:
        return None


class ElmPlaces:
    has_lines = True

    def __init__(self, tree: Tree, view: View) -> None:
        self._files = {
            (file.package.name, file.package.version, file.module.path): (path, file)
            for path, file in tree.walk()
            if isinstance(file, _ModuleFile)
        }
        self._lines: dict[str, dict[tuple[Namespace, str], int]] = {}

    def location(self, key: Key, constructor: str | None = None) -> Location:
        path, file = self._files[key.package, key.version, key.module]
        if path not in self._lines:
            last_first = reversed(list(declarations_in(bytes(file.render()).decode())))
            self._lines[path] = {(namespace, name): line for namespace, name, line in last_first}
        identifiers = file.elm.interface_of(file.package, file.module).identifiers
        line = self._lines[path][key.sort, identifiers[key.sort][key.name]]
        if constructor:  # a record's has no line of its own
            wanted = identifiers["constructor"][constructor]
            line = self._lines[path].get(("constructor", wanted), line)
        return Location(path, line)


def lay_out(tree: Tree, view: View, options: Options) -> None:
    meta, elm = view.distribution.meta, ElmText(view)
    for package in meta.packages:
        top = "src" if package is meta.package else DIST.package_directory(package, is_own=False)
        for module in package.modules:
            parts = module_name(package.name, module.path).split(".")
            path = "/".join(fitted(part, MAX_FILE_NAME // 2) for part in parts)
            with about(f"module {module.path}"):
                tree.add(f"{top}/{path}.elm", _ModuleFile(elm, package, module))
    tree.add(PROJECT_FILE, ManifestFile(partial(project_file, meta.package)))
    if meta.entry_points:
        view.report(Problem("warning", PROJECT_FILE, "has no place for entry points"))
