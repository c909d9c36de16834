"""All that tells the two JSON layouts apart."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from urllib.parse import quote, unquote

from morphfs.ir import definitions as d
from morphfs.ir.distribution import Module, Package
from morphfs.ir.names import SDK, FQName, Name, is_initialism, parse_name, percent
from morphfs.ir.node import Node
from morphfs.limits import MAX_FILE_NAME
from morphfs.syntax.table import JSON, SYNTAXES, Syntax

DEFAULT_PATH_BUDGET = 4000
SHORTEST_CUT_STEM = 11

_WINDOWS_DEVICE = re.compile("con|prn|aux|nul|com[0-9]|lpt[0-9]")
_NEEDS_NO_SPELLING = re.compile(f"(?!(?:{_WINDOWS_DEVICE.pattern})$)[a-z0-9]++(?:-[a-z0-9]++)*")
_OUTSIDE_GRAMMAR = re.compile("[^a-zA-Z0-9%_()-]")
_ESCAPED_CHARACTER = re.compile("%[0-7][0-9A-F]|%[C-F][0-9A-F](?:%[89AB][0-9A-F])+")
_CUT_STEM = re.compile(".*__[0-9a-f]{8}")


@dataclass(frozen=True, eq=False)
class Spelling:
    layout: str
    root_stem: str
    manifest_members: tuple[str, ...]
    format_version: str | int
    sdk: str
    initialism_in_name: Callable[[str], str]
    initialism_in_stem: Callable[[str], str]
    device_suffix: str
    folders: Mapping[d.Sort, str]
    compact: bool  # shorthand nodes, access as a tag, and a doc as one string
    module_annotations: bool
    renamed: Mapping[tuple[type[Node], str], str]
    written_when_empty: Callable[[type[Node], str], bool | None]  # None: if it is required
    syntax: Syntax = JSON

    @property
    def root_manifest(self) -> str:
        return self.root_stem + self.syntax.endings[0]

    @property
    def module_manifest(self) -> str:
        return "module" + self.syntax.endings[0]

    def ending(self, sort: d.Sort) -> str:
        return f".{sort}{self.syntax.endings[0]}"

    def keeps_annotations_of(self, module: Module) -> bool:
        """Upstream's module.json has no place for them before format 4.1."""
        return self.module_annotations or module.linked is not None

    def claims(self, path: str) -> bool:
        """Whether a file at this path in a tree would be read as one of its modules' files."""
        endings = (f"/{self.module_manifest}", *map(self.ending, d.SORTS))
        return path.startswith(("pkg/", "deps/")) and path.endswith(endings)

    def places_as_its_own(self, path: str) -> bool:
        """Whether it would also have put the file just there."""
        parent, _, name = path.rpartition("/")
        folders = [
            folder for sort, folder in self.folders.items() if name.endswith(self.ending(sort))
        ]
        return self.claims(path) and all(f"{parent}/".endswith(f"/{folder}") for folder in folders)

    def name(self, name: str) -> str:
        if _NEEDS_NO_SPELLING.fullmatch(name):
            return name
        return _respelled(name, self.initialism_in_name)

    def path(self, path: str) -> str:
        return "/".join(map(self.name, path.split("/"))) if path else ""

    def package(self, package: str) -> str:
        return self.sdk if package == SDK else self.path(package)

    def fqname(self, fqname: FQName) -> str:
        return f"{self.package(fqname.package)}:{self.path(fqname.module)}#{self.name(fqname.name)}"

    def stem(self, name: str) -> str:
        if _NEEDS_NO_SPELLING.fullmatch(name):
            return name
        stem = escaped(_respelled(name, self.initialism_in_stem))
        return stem + self.device_suffix if _WINDOWS_DEVICE.fullmatch(stem) else stem

    def directories(self, path: str) -> str:
        return "/".join(fitted(self.stem(name), MAX_FILE_NAME) for name in path.split("/") if name)

    def package_directory(self, package: Package, is_own: bool) -> str:
        path = self.directories(self.package(package.name))
        return f"pkg/{path}" if is_own else f"deps/{path}/@{quote(package.version or '', '+')}"


DIST = Spelling(
    layout="dist",
    root_stem="format",
    manifest_members=("version", "created", "layout"),
    format_version="4.0.0",
    sdk="morphir/sdk",
    initialism_in_name=lambda letters: f"({letters.lower()})",
    initialism_in_stem=lambda letters: f"({letters.lower()})",
    device_suffix="",
    folders={"type": "types/", "value": "values/"},
    compact=False,
    module_annotations=True,
    renamed={},
    written_when_empty=lambda node_class, member: None,
)
DOCTREE = Spelling(
    layout="doctree",
    root_stem="manifest",
    manifest_members=("pathBudget",),
    format_version=4,
    sdk=SDK,
    initialism_in_name=str.upper,
    initialism_in_stem=lambda letters: f"_{letters.lower()}",
    device_suffix="_",
    folders={"type": "", "value": ""},
    compact=True,
    module_annotations=False,
    renamed={
        (d.TypeAliasDefinition, "body"): "typeExp",
        (d.TypeAliasSpecification, "body"): "typeExp",
    },
    written_when_empty=lambda node_class, member: {
        "typeParams": node_class is not d.OpaqueTypeSpecification,
        "inputs": False,
    }.get(member),
)
SPELLINGS = {spelling.layout: spelling for spelling in (DIST, DOCTREE)}
# By layout and syntax. Where a tree could be in several, the first counts.
TREE_SPELLINGS = {("dist", JSON.name): DIST, ("doctree", JSON.name): DOCTREE} | {
    ("doctree", name): replace(DOCTREE, syntax=syntax)
    for name, syntax in SYNTAXES.items()
    if syntax is not JSON
}


def escaped(stem: str) -> str:
    return _OUTSIDE_GRAMMAR.sub(lambda found: percent(found[0]), stem)


def fitted(stem: str, room: int) -> str:
    """`stem`, cut and marked with its hash if it is longer than `room`."""
    if len(stem) <= room:
        return stem
    return f"{stem[: room - 10].rstrip('-_')}__{hashlib.sha256(stem.encode()).hexdigest()[:8]}"


def name_of_stem(stem: str) -> Name:
    # Escapes that the canonical name has too are left alone.
    return parse_name(_ESCAPED_CHARACTER.sub(_unescaped, stem))


def is_cut(stem: str) -> bool:
    return _CUT_STEM.fullmatch(stem) is not None


def _unescaped(found: re.Match[str]) -> str:
    try:
        return re.sub("[%()]", lambda char: quote(char[0]), unquote(found[0], errors="strict"))
    except UnicodeDecodeError:
        return found[0]


@lru_cache(maxsize=2**14)
def _respelled(name: str, initialism: Callable[[str], str]) -> str:
    name = parse_name(name)
    if name.islower():
        return name
    return "-".join(initialism(part) if is_initialism(part) else part for part in name.split("-"))
