"""Tell what a source is by its content, and say so when it is something else."""

import re
from typing import Literal

from morphfs.containers.tar.header import is_tar
from morphfs.errors import MorphfsError
from morphfs.plain import Buffer
from morphfs.syntax.encoding import opening_of

HEAD_SIZE = 4096
_MANIFEST_SIZE = 2**20

_MISTAKES = {
    r"PK[\x03\x05]": "a zip file; unzip it, or pack the distribution as a tar",
    r"version https://git-lfs": "a Git LFS pointer, not the file itself; run git lfs pull",
    r"(?i)<(!doctype html|html|head|body)": "an HTML page, not JSON; download the raw file",
    r"(---\s+)?formatVersion:": "YAML; convert it with: morphir migrate FILE -o morphir-ir.json",
    r'\{(?!.*"distribution").*"sourceDirectory"\s*:': (
        "a project's morphir.json; use the morphir-ir.json that `morphir make` writes beside it"
    ),
}


def kind_of(head: bytes) -> Literal["tar", "blob"]:
    if not head:
        raise MorphfsError("empty file")
    if is_tar(head):
        return "tar"
    opening = opening_of(head)
    for pattern, mistake in _MISTAKES.items():
        if re.match(pattern, opening, re.DOTALL):
            raise MorphfsError(f"this is {mistake}")
    if opening[:1] not in ("{", ""):
        raise MorphfsError(f"neither Morphir JSON nor a tar; it starts with {head[:16]!r}")
    return "blob"


def is_blob(data: Buffer) -> bool:
    return bool(re.match(r'\{.*?"distribution"\s*:\s*[\[{]', opening_of(data), re.DOTALL))


def is_root_manifest(data: Buffer) -> bool:
    """Many tools have a manifest.json; this tells Morphir's from theirs."""
    text = opening_of(data, _MANIFEST_SIZE)
    has_kind = re.search(r"distribution\W+(Library|Specs|Application)|\bionVersion", text)
    return bool(has_kind or ("formatVersion" in text and re.search(r"\Wpackage(Name)?\W", text)))
