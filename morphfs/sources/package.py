"""What `morphir package create` writes: a blob, with a manifest that names and vouches for it."""

import hashlib
import posixpath
from collections.abc import Mapping
from contextlib import suppress

from morphfs.errors import MorphfsError, about, at
from morphfs.formats.outline import optional, read_document, required
from morphfs.formats.reading import read_object, read_package, read_string
from morphfs.formats.v4.likeness import ROOT_MANIFESTS, is_like_a_trees_manifest
from morphfs.plain import Buffer, Json, JsonObject
from morphfs.sources.sniff import peek_into
from morphfs.sources.unopened import File, Folder, Journey
from morphfs.syntax.table import JSON

MANIFEST = "manifest.json"


def _is_manifest(data: Buffer) -> bool:
    with suppress(MorphfsError):
        root = peek_into(data, JSON)
        return "distribution" not in root and "payload" in read_object(root.get("ir"))
    return False


def is_package(files: Mapping[str, Buffer]) -> bool:
    """Not a tree that was made of one, and has its manifest as a resource."""
    others = (name for name in ROOT_MANIFESTS if name != MANIFEST and name in files)
    is_tree = any(is_like_a_trees_manifest(files[name]) for name in others)
    return MANIFEST in files and not is_tree and _is_manifest(files[MANIFEST])


def payload_of(folder: Folder, journey: Journey) -> File:
    files = folder.files
    with about(MANIFEST):
        manifest = read_document(files[MANIFEST], 1, JSON, journey.room.check_fits)
        ir = required(manifest, "ir", read_object)
        payload = _file_at(at("ir", _payload_path, ir), files)
        for path, digest in (optional(manifest, "content", read_object) or {}).items():
            _verify(path, at(path, read_string, digest), files[_file_at(path, files)])
        version = optional(manifest, "version", read_string)
        name = optional(ir, "packageName", read_package)
    resources = {path: data for path, data in files.items() if path != payload}
    return File(files[payload], payload, None, resources, version, name)


def _payload_path(ir: JsonObject) -> Json:
    return required(required(ir, "payload", read_object), "path", read_string)


def _file_at(path: str, files: Mapping[str, Buffer]) -> str:
    normal = posixpath.normpath(path)
    if normal.partition("/")[0] in ("", ".."):
        raise MorphfsError(f"the path {path} leads outside the package")
    if normal not in files:
        raise MorphfsError(f"names {path}, which is not a file of the package")
    return normal


def _verify(path: str, digest: str, data: Buffer) -> None:
    algorithm, _, stated = digest.lower().partition(":")
    if algorithm != "sha256":
        raise MorphfsError(f"the digest of {path} does not start with sha256:")
    if (actual := hashlib.sha256(data).hexdigest()) != stated:
        raise MorphfsError(f"{path} does not match its digest; its SHA-256 is {actual}")
