"""The documents of format 4: the files of a tree, and the single blob."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from morphfs.errors import DecodeError
from morphfs.formats.v4.writer import Writer
from morphfs.ir.definitions import SORTS, Definition, Sort, Undecodable
from morphfs.ir.distribution import EntryPoint, Key, Meta, Module, Package
from morphfs.ir.names import parse_fqname
from morphfs.ir.node import Access
from morphfs.plain import JsonObject
from morphfs.syntax.jsontext import dumps


def root_manifest(writer: Writer, meta: Meta, version: str | None, path_budget: int) -> bytes:
    spelling = writer.spelling
    optional = {
        "version": version,
        "created": meta.created or "1970-01-01T00:00:00Z",
        "layout": "VfsMode",
        "pathBudget": path_budget,
    }
    dependencies = list(dict.fromkeys(spelling.package(item.name) for item in meta.dependencies))
    return dumps(
        {
            "formatVersion": spelling.format_version,
            "distribution": meta.kind,
            "package": spelling.package(meta.package.name),
            **{key: optional[key] for key in spelling.manifest_members if optional[key]},
            **({"dependencies": dependencies} if dependencies else {}),
            **entry_points(writer, meta),
        }
    )


def module_manifest(writer: Writer, module: Module, cut_stems: Mapping[str, str]) -> bytes:
    spelling = writer.spelling
    file_names = {spelling.name(name): stem for name, stem in cut_stems.items()}
    return dumps(
        {
            "formatVersion": spelling.format_version,
            "path": spelling.path(module.path),
            **({"access": "Private"} if module.access == Access.PRIVATE else {}),
            **writer.doc(module.doc),
            **(writer.annotations(module.annotations) if spelling.module_annotations else {}),
            **{f"{sort}s": list(map(spelling.name, module.names(sort))) for sort in SORTS},
            **({"fileNames": file_names} if file_names else {}),
        }
    )


def definition_file(writer: Writer, name: str, content: Definition | Undecodable) -> bytes:
    header = {"formatVersion": writer.spelling.format_version, "name": writer.spelling.name(name)}
    if isinstance(content, Undecodable):
        return dumps({**header, content.role: content.payload, "$meta": {"error": content.error}})
    return dumps({**header, content.role: writer.payload(content)})


def definition_in_blob(writer: Writer, content: Definition | Undecodable) -> bytes:
    payload = content.payload if isinstance(content, Undecodable) else writer.payload(content)
    return dumps(payload, indent=False)


def blob(writer: Writer, meta: Meta, text_of: Callable[[Key], bytes]) -> Iterator[bytes]:
    """A whole distribution as one document, written one definition at a time."""
    spelling = writer.spelling

    def definition(key: Key) -> Iterator[bytes]:
        yield text_of(key)

    def module_text(package: Package, module: Module) -> Iterator[bytes]:
        def members(sort: Sort) -> tuple[str, Iterator[bytes]]:
            keys = [key for key in package.keys_of(module) if key.sort == sort]
            return f"{sort}s", _object(*((spelling.name(k.name), definition(k)) for k in keys))

        text = _object(
            *_plain(writer.annotations(module.annotations)),
            *map(members, SORTS),
            *_plain(writer.doc(module.doc)),
        )
        is_guarded = meta.role_in(package) == "def" or module.access == Access.PRIVATE
        return _object((str(module.access), text)) if is_guarded else text

    def package_text(package: Package) -> Iterator[bytes]:
        modules = ((spelling.path(m.path), module_text(package, m)) for m in package.modules)
        return _object(("modules", _object(*modules)))

    dependencies = ((spelling.package(p.name), package_text(p)) for p in meta.dependencies)
    body = _object(
        *_plain({"packageName": spelling.package(meta.package.name)}),
        ("dependencies", _object(*dependencies)),
        (meta.role_in(meta.package), package_text(meta.package)),
        *_plain(entry_points(writer, meta)),
    )
    yield from _object(
        *_plain({"formatVersion": spelling.format_version}),
        ("distribution", _object((meta.kind, body))),
    )
    yield b"\n"


def entry_points(writer: Writer, meta: Meta) -> JsonObject:
    if meta.kind != "Application":
        return {}
    return {"entryPoints": {key: entry_point(writer, e) for key, e in meta.entry_points.items()}}


def entry_point(writer: Writer, entry: EntryPoint) -> JsonObject:
    target = {"target": _target(writer, entry.target)} if entry.target else {}
    return {**target, "kind": entry.kind, **writer.doc(entry.doc)}


def _target(writer: Writer, text: str) -> str:
    try:
        return writer.spelling.fqname(parse_fqname(text))
    except DecodeError:
        return text  # `check` reports it


def _plain(members: JsonObject) -> list[tuple[str, Iterable[bytes]]]:
    return [(key, [dumps(item, indent=False)]) for key, item in members.items()]


def _object(*members: tuple[str, Iterable[bytes]]) -> Iterator[bytes]:
    yield b"{"
    for index, (key, text) in enumerate(members):
        yield b"," * bool(index) + dumps(key, indent=False) + b":"
        yield from text
    yield b"}"
