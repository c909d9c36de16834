"""The access and doc wrappers around modules and definitions, in every format's spelling."""

from collections.abc import Callable
from typing import NamedTuple

from morphfs.errors import DecodeError, at
from morphfs.formats.reading import ACCESS, read_access, read_doc
from morphfs.ir.node import Access
from morphfs.plain import Json
from morphfs.syntax.shallow import opened, whole

_MAX_WRAPPERS = 8


class Unwrapped(NamedTuple):
    access: Access
    doc: str | None
    inner: Json
    steps: list[str | int]

    def read_inner(self, read: Callable[[Json], Json]) -> Json:
        try:
            return read(self.inner)
        except DecodeError as error:
            for step in reversed(self.steps):
                error.within(step)
            raise


def unwrap(json: Json) -> Unwrapped:
    access: Access | None = None
    doc: str | None = None
    steps: list[str | int] = []
    while True:
        if len(steps) > _MAX_WRAPPERS:
            raise DecodeError("wrapped too many times")
        json = opened(json)
        step: str | int
        if isinstance(json, dict):
            json = dict(json)
            if "access" in json:
                access = _once(access, at("access", read_access, whole(json.pop("access"))))
            if "doc" in json:
                doc = _once(doc, at("doc", read_doc, whole(json.pop("doc"))))
            step = next(iter(json)) if len(json) == 1 else ""
            if step in ACCESS:
                access = _once(access, ACCESS[step])
            elif step != "value":
                break
        elif _is_format_1_wrapper(json):
            step = 1
            if access is None and json[0] in ACCESS:
                access = ACCESS[json[0]]
            else:
                doc = _once(doc, json[0] or None)
        else:
            break
        steps.append(step)
        json = json[step]
    return Unwrapped(access or Access.PUBLIC, doc, json, steps)


def _once(earlier: Json, later: Json) -> Json:
    if earlier and later and earlier != later:
        raise DecodeError("two wrappers disagree about the access or the doc")
    return earlier or later


def _is_format_1_wrapper(json: Json) -> bool:
    """`[access, x]` or `[doc, x]`, as against `["OpaqueTypeSpecification", parameters]`."""
    return (
        isinstance(json, list)
        and len(json) == 2
        and isinstance(json[0], str)
        and json[0] not in ("OpaqueTypeSpecification", "opaque_type_specification")
    )
