"""The two sides of a change as a unified diff."""

import difflib
from functools import partial
from typing import Any

from morphfs.formats.v4 import documents
from morphfs.formats.v4.spelling import DIST
from morphfs.formats.v4.writer import writer_for
from morphfs.ir.distribution import EntryPoint, Key, Meta, Module, Package
from morphfs.queries.elm_text import ElmText
from morphfs.review.comparison import Finding
from morphfs.syntax.jsontext import dumps

_WRITER = writer_for(DIST, False)


def hunks_of(finding: Finding, old: ElmText, new: ElmText) -> list[str]:
    """As Elm; as JSON if it is no definition, or if Elm does not show the difference."""
    for text_of in (_as_elm, _as_json, _as_stored):
        before, after = [
            text_of(elm, part).removesuffix("\n").split("\n") if part else []
            for elm, part in ((old, finding.old), (new, finding.new))
        ]
        if hunks := list(difflib.unified_diff(before, after, lineterm=""))[2:]:
            break
    return hunks


def _as_elm(elm: ElmText, part: Any) -> str:
    return elm.declaration(part) if isinstance(part, Key) else _as_json(elm, part)


def _as_json(elm: ElmText, part: Key | Module | Package | EntryPoint | Meta) -> str:
    document: dict[str, Any]
    match part:
        case Key():
            return elm.view.written(
                part, partial(documents.definition_file, _WRITER, part.name)
            ).decode()
        case Module():
            document = {"access": str(part.access), **_WRITER.doc(part.doc)}
            document |= _WRITER.annotations(part.annotations)
        case Package():
            document = {"package": DIST.package(part.name), "version": part.version}
        case EntryPoint():
            document = documents.entry_point(_WRITER, part)
        case Meta():
            document = {"package": DIST.package(part.package.name), "distribution": part.kind}
    return dumps(document).decode()


def _as_stored(elm: ElmText, part: Any) -> str:
    """Two that cannot be decoded may differ in nothing but their bytes."""
    stored = elm.view.raw([part]) if isinstance(part, Key) else None
    return bytes(stored[0]).decode(errors="replace") if stored else ""
