"""Tell what a source is by its content, and say so when it is something else."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from morphfs.errors import MorphfsError
from morphfs.formats.outline import read_document
from morphfs.formats.v4.likeness import MANIFEST_SIZE
from morphfs.limits import check_size
from morphfs.plain import Buffer, JsonObject
from morphfs.syntax.encoding import encoding_of, opening_of, to_utf8
from morphfs.syntax.shallow import parse_top
from morphfs.syntax.table import YAML, Syntax, syntax_of

HEAD_SIZE = 4096
ION = "Amazon Ion, which is not read; convert it with: morphir migrate FILE -o morphir-ir.json"

_LONGEST_COMMENTS, _LONGEST_TABLES = 2**16, 2**25
_ION_BINARY = b"\xe0\x01\x00\xea"
_STAND_INS = {
    r"version https://git-lfs": "a Git LFS pointer, not the file itself; run git lfs pull",
    r"(?i)<(!doctype html|html|head|body)": "an HTML page, not JSON; download the raw file",
}
_MISTAKES = {
    **_STAND_INS,
    r"\$ion_|'?\w+'?::": ION,
    r'\{(?!.*"distribution").*"sourceDirectory"\s*:': (
        "a project's morphir.json; use its folder, or the morphir-ir.json beside it"
    ),
}
_ENVELOPE = re.compile(r"\$schema\W+https://morphir\.finos\.org/schemas/ir-context/")
# In JSON or YAML, a distribution that is not a mere kind; or format 1 before it had a version.
_BLOB = re.compile(
    r"""\bdistribution["']? *:\s*(?:#.*+\s*+)*+(?:[\[{-]|\w+:)|\A\[\s*"[Ll]ibrary"\s*,\s*\["""
)
_START = 64
_TOPS = ({"formatVersion", "distribution"}, {"$schema", "document"})
_TOP_OF_YAML = re.compile(r"""^["']?(formatVersion|distribution)["']? *:""", re.MULTILINE)


def refuse_stand_in(data: Buffer, mistakes: Mapping[str, str] = _STAND_INS) -> None:
    """What people get in place of the file that they wanted."""
    if not data:
        raise MorphfsError("empty file")
    opening = opening_of(data)
    for pattern, mistake in mistakes.items():
        if re.match(pattern, opening, re.DOTALL):
            raise MorphfsError(f"this is {mistake}")


def syntax_of_blob(data: Buffer) -> Syntax:
    if data[:4] == _ION_BINARY:
        raise MorphfsError(f"this is {ION}")
    refuse_stand_in(data, _MISTAKES)
    if not (syntax := syntax_of(data)):
        start = bytes(data[:16])
        raise MorphfsError(
            f"neither Morphir JSON nor a tar, a zip or YAML; it starts with {start!r}"
        )
    return syntax


def is_blob(data: Buffer) -> bool:
    opening = opening_of(data)
    if opening.startswith("#"):  # a licence, perhaps
        opening = opening_of(data, _LONGEST_COMMENTS)
    if _ENVELOPE.search(opening):
        opening = opening_of(data, _LONGEST_TABLES)
    syntax = _BLOB.search(opening) and syntax_of(data)
    # Much YAML has some `distribution`, such as a CI workflow.
    return bool(syntax and (syntax.name == "json" or "formatVersion" in opening))


def is_surely_blob(data: Buffer) -> bool:
    """By the members at its top, wherever they stand. That takes reading all of it."""
    if syntax_of(data) is YAML:
        text = opening_of(data, _LONGEST_TABLES)
        return len(set(_TOP_OF_YAML.findall(text))) == 2 and bool(_BLOB.search(text))
    top = _top_of_json(data) or {}
    return "formatVersion" in top and bytes(top.get("distribution", b""))[:1] in (b"[", b"{")


def is_other_json(data: Buffer) -> bool:
    """Whole, and with neither a blob's members nor an envelope's at its top."""
    top = None if '"formatVersion"' in opening_of(data, _START) else _top_of_json(data)
    return top is not None and not any(top.keys() >= members for members in _TOPS)


def _top_of_json(data: Buffer) -> JsonObject | None:
    if opening_of(data).startswith("{"):
        with suppress(MorphfsError):
            is_plain = encoding_of(data) == "utf-8"
            top: JsonObject = parse_top(data if is_plain else to_utf8(data[:_LONGEST_TABLES]), 1)
            return top
    return None


def peek_into(manifest: Buffer, syntax: Syntax) -> JsonObject:
    return read_document(manifest, 2, syntax, partial(check_size, limit=MANIFEST_SIZE))
