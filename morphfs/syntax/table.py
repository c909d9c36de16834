"""The syntaxes that a document may be in. Whatever is read becomes JSON text first."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from morphfs.plain import Buffer, Json
from morphfs.syntax import jsontext, strings, yaml_reader, yaml_writer
from morphfs.syntax.encoding import opening_of, utf8_chunks


class Syntax(NamedTuple):
    name: str
    endings: tuple[str, ...]  # a tree's files take the first
    recognizes: Callable[[str], bool]  # by its first few lines
    as_json: Callable[[Buffer], Iterator[bytes]]
    write_file: Callable[[Json], bytes]
    write_blob: Callable[[Json], Iterator[bytes]]  # of a document with deferred parts
    strings_in: Callable[[str], Iterator[strings.String]]


JSON = Syntax(
    "json",
    (".json",),
    lambda opening: opening[:1] in ("{", "[", ""),
    utf8_chunks,
    jsontext.dumps,
    jsontext.stream,
    strings.in_json,
)
YAML = Syntax(
    "yaml",
    (".yaml", ".yml"),
    yaml_reader.looks_like_yaml,
    yaml_reader.as_json,
    yaml_writer.dumps,
    yaml_writer.stream,
    strings.in_yaml,
)
SYNTAXES = {syntax.name: syntax for syntax in (YAML, JSON)}  # the more particular test first


def syntax_of(data: Buffer) -> Syntax | None:
    opening = opening_of(data)
    return next((syntax for syntax in SYNTAXES.values() if syntax.recognizes(opening)), None)
