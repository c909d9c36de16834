"""The layout `elm`: a Morphir Elm project with one file for each module."""

import hashlib
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

from morphfs.errors import Problem, about
from morphfs.formats.elm.declarations import declarations_in
from morphfs.formats.elm.imports import UNKNOWN_INTERFACE, Interface, ModuleId, interface_of
from morphfs.formats.elm.lexical import module_name
from morphfs.formats.elm.module_printer import ModulePrinter
from morphfs.formats.elm.project import PROJECT_FILE, project_file
from morphfs.formats.v4.spelling import DIST, fitted
from morphfs.ir.distribution import Key, Module, Package
from morphfs.ir.references import Namespace
from morphfs.ir.versions import precedence
from morphfs.layouts.files import ManifestFile
from morphfs.layouts.tree import Location, Tree
from morphfs.limits import MAX_FILE_NAME
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.queries.view import View
from morphfs.recursion import with_deep_stack


class _Catalog:
    """What each module needs to know of the others, worked out when it is first needed."""

    def __init__(self, view: View) -> None:
        self.view = view
        meta = view.distribution.meta
        oldest_first = sorted(meta.dependencies, key=lambda package: precedence(package.version))
        self._modules = {
            (package.name, module.path): (package, module)
            for package in [*oldest_first, meta.package]
            for module in package.modules
        }
        self._interfaces: dict[tuple[ModuleId, str | None], Interface] = {}

    def interface(self, viewer: tuple[Package, Module], wanted: ModuleId) -> Interface:
        is_own = wanted == (viewer[0].name, viewer[1].path)
        if not (found := viewer if is_own else self._modules.get(wanted)):
            return UNKNOWN_INTERFACE
        package, module = found
        if (wanted, package.version) not in self._interfaces:
            keys = [key for key in package.keys_of(module) if key.sort == "type"]
            types = {key.name: self.view.definition(key) for key in keys}
            self._interfaces[wanted, package.version] = interface_of(module, types)
        return self._interfaces[wanted, package.version]

    @cached_property
    def digest(self) -> bytes:
        """Changes whenever any interface might."""
        digest = hashlib.sha256()
        for key in self.view.distribution.meta.definitions():
            digest.update(repr(key).encode())
            for text in (key.sort == "type" and self.view.raw([key])) or ():
                digest.update(text)
        return digest.digest()


class _ModuleFile(NamedTuple):
    catalog: _Catalog
    package: Package
    module: Module

    def render(self) -> Buffer:
        view = self.catalog.view
        contents = {key: view.definition(key) for key in self.package.keys_of(self.module)}
        interface = partial(self.catalog.interface, (self.package, self.module))
        printer = ModulePrinter(self.package.name, self.module, contents, interface)
        declarations = [
            view.written(key, partial(printer.declaration, key), content)
            for key, content in contents.items()
        ]
        return with_deep_stack(partial(printer.text, declarations)).encode()

    def inputs(self) -> Sequence[Buffer] | None:
        stored = self.catalog.view.raw(self.package.keys_of(self.module))
        return (
            None if stored is None else [*stored, repr(self.module).encode(), self.catalog.digest]
        )

    def weight(self) -> int | None:
        return self.catalog.view.weight(self.package.keys_of(self.module))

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
        module = (key.package, key.module)
        identifiers = file.catalog.interface((file.package, file.module), module).identifiers
        line = self._lines[path][key.sort, identifiers[key.sort][key.name]]
        if constructor:  # a record's has no line of its own
            wanted = identifiers["constructor"][constructor]
            line = self._lines[path].get(("constructor", wanted), line)
        return Location(path, line)


def lay_out(tree: Tree, view: View, options: Options) -> None:
    meta, catalog = view.distribution.meta, _Catalog(view)
    for package in meta.packages:
        top = "src" if package is meta.package else DIST.package_directory(package, is_own=False)
        for module in package.modules:
            parts = module_name(package.name, module.path).split(".")
            path = "/".join(fitted(part, MAX_FILE_NAME // 2) for part in parts)
            with about(f"module {module.path}"):
                tree.add(f"{top}/{path}.elm", _ModuleFile(catalog, package, module))
    tree.add(PROJECT_FILE, ManifestFile(partial(project_file, meta.package)))
    if meta.entry_points:
        view.report(Problem("warning", PROJECT_FILE, "has no place for entry points"))
