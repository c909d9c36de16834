"""What `morphir package create` writes: a blob, with a manifest that names and vouches for it."""

import hashlib
import posixpath
from collections.abc import Mapping
from contextlib import suppress

from morphfs.errors import MorphfsError, about, at
from morphfs.formats.outline import optional, read_document, required
from morphfs.formats.reading import read_object, read_package, read_string
from morphfs.formats.v4.spelling import DIST
from morphfs.options import Options
from morphfs.plain import Buffer, Json, JsonObject
from morphfs.sources.blob import Blob

MANIFEST = "manifest.json"


def is_manifest(data: Buffer) -> bool:
    with suppress(MorphfsError):
        root = read_document(data, 2)
        return "distribution" not in root and "payload" in read_object(root.get("ir"))
    return False


def is_package(files: Mapping[str, Buffer]) -> bool:
    """Not a `dist` tree that was made of one, and has its manifest as a resource."""
    return MANIFEST in files and DIST.root_manifest not in files and is_manifest(files[MANIFEST])


def open_package(files: Mapping[str, Buffer], options: Options) -> Blob:
    with about(MANIFEST):
        manifest = read_document(files[MANIFEST], 1)
        ir = required(manifest, "ir", read_object)
        payload = _file_at(at("ir", _payload_path, ir), files)
        for path, digest in (optional(manifest, "content", read_object) or {}).items():
            _verify(path, at(path, read_string, digest), files[_file_at(path, files)])
        version = optional(manifest, "version", read_string)
        name = optional(ir, "packageName", read_package)
    with about(payload):
        blob = Blob(files[payload], {p: files[p] for p in files if p != payload}, options, version)
        if name not in (None, blob.meta.package.name):
            raise MorphfsError(f"holds {blob.meta.package.name}, but the manifest says {name}")
    return blob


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
