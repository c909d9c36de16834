"""The documents of format 4: the files of a tree, and the single blob."""

from collections.abc import Callable, Mapping

from morphfs.errors import DecodeError
from morphfs.formats.v4.writer import Writer
from morphfs.ir.definitions import SORTS, Definition, Undecodable
from morphfs.ir.distribution import EntryPoint, Key, Meta, Module, Package
from morphfs.ir.names import parse_fqname
from morphfs.ir.node import Access
from morphfs.plain import Deferred, Json, JsonObject


def root_manifest(writer: Writer, meta: Meta, version: str | None, path_budget: int) -> bytes:
    spelling = writer.spelling
    optional = {
        "version": version,
        "created": meta.created or "1970-01-01T00:00:00Z",
        "layout": "VfsMode",
        "pathBudget": path_budget,
    }
    dependencies = list(dict.fromkeys(spelling.package(item.name) for item in meta.dependencies))
    return spelling.syntax.write_file(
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
    return spelling.syntax.write_file(
        {
            "formatVersion": spelling.format_version,
            "path": spelling.path(module.path),
            **({"access": "Private"} if module.access == Access.PRIVATE else {}),
            **writer.doc(module.doc),
            **(writer.annotations(module) if spelling.keeps_annotations_of(module) else {}),
            **{f"{sort}s": list(map(spelling.name, module.names(sort))) for sort in SORTS},
            **({"fileNames": file_names} if file_names else {}),
        }
    )


def definition_file(writer: Writer, name: str, content: Definition | Undecodable) -> bytes:
    spelling = writer.spelling
    document = {"formatVersion": spelling.format_version, "name": spelling.name(name)}
    document[content.role] = payload(writer, content)
    if isinstance(content, Undecodable):
        return spelling.syntax.write_file({**document, "$meta": {"error": content.error}})
    return spelling.syntax.write_file(document)


def payload(writer: Writer, content: Definition | Undecodable) -> Json:
    return content.payload if isinstance(content, Undecodable) else writer.payload(content)


def blob(
    writer: Writer,
    meta: Meta,
    deferred: Callable[[Key], Deferred],
    metadata: JsonObject | None,
    has_facts: bool,
) -> JsonObject:
    """A whole distribution as one document. Only format 4.1 has room for metadata and facts."""
    spelling = writer.spelling

    def module_of(package: Package, module: Module) -> JsonObject:
        members: JsonObject = {f"{sort}s": {} for sort in SORTS}
        for key in package.keys_of(module):
            members[f"{key.sort}s"][spelling.name(key.name)] = deferred(key)
        body = {**writer.annotations(module), **members, **writer.doc(module.doc)}
        is_guarded = meta.role_in(package) == "def" or module.access == Access.PRIVATE
        return {str(module.access): body} if is_guarded else body

    def package_of(package: Package) -> JsonObject:
        return {"modules": {spelling.path(m.path): module_of(package, m) for m in package.modules}}

    body = {
        "packageName": spelling.package(meta.package.name),
        "dependencies": {spelling.package(p.name): package_of(p) for p in meta.dependencies},
        meta.role_in(meta.package): package_of(meta.package),
        **entry_points(writer, meta),
    }
    version = "4.1.0" if has_facts or metadata is not None else spelling.format_version
    document = {"formatVersion": version, "distribution": {meta.kind: body}}
    return document if metadata is None else document | {"$meta": metadata}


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
