"""Where the strings of a document are, each with the way to it."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from morphfs.syntax.yaml_reader import parser_class

_TOKEN = re.compile(r'("(?:[^"\\]++|\\.)*+")(\s*:)?|[\[\]{}]')
_TROUBLES_YAML_1_1 = re.compile(r"[^\t\n\r -~]|\?(?! )|\\(?=[uU])")


class String(NamedTuple):
    steps: tuple[str, ...]  # the members that it lies in; arrays do not count
    text: str
    is_key: bool
    start: int  # within its quotes
    end: int


def line_starts(text: str) -> list[int]:
    return [0, *(found.end() for found in re.finditer("\r\n?|\n", text))]


def in_json(document: str) -> Iterator[String]:
    outer: list[tuple[str, ...]] = []
    container: tuple[str, ...] = ()
    steps = container
    for token in _TOKEN.finditer(document):
        if quoted := token[1]:
            text = quoted[1:-1]
            with suppress(ValueError):
                text = json.loads(quoted) if "\\" in text else text
            is_key = bool(token[2])
            yield String(
                container if is_key else steps, text, is_key, token.start() + 1, token.end(1) - 1
            )
            if is_key:
                steps = (*container, text)
        elif token[0] in "[{":
            outer.append(container)
            container = steps
        elif outer:
            steps = container = outer.pop()


def in_yaml(document: str) -> Iterator[String]:
    """Up to the first error. The text is as it stands in the document, without any unescaping."""
    import yaml

    plain = _TROUBLES_YAML_1_1.sub("_", document)  # of the same length, so the places hold
    starts = line_starts(plain)
    outer: list[tuple[tuple[str, ...], bool]] = []
    container: tuple[str, ...] = ()
    steps, is_mapping, is_key = container, False, False
    with suppress(yaml.YAMLError):
        for event in yaml.parse(plain, parser_class()):
            if isinstance(event, yaml.CollectionStartEvent):
                outer.append((container, is_mapping))
                container = steps
                is_key = is_mapping = isinstance(event, yaml.MappingStartEvent)
            elif isinstance(event, yaml.CollectionEndEvent):
                container, is_mapping = outer.pop()
                steps, is_key = container, is_mapping
            elif isinstance(event, yaml.ScalarEvent) and event.value:
                first: Any = event.start_mark
                start = starts[first.line] + first.column + (event.style in ("'", '"'))
                text = document[start : (end := start + len(event.value))]
                yield String(container if is_key else steps, text, is_key, start, end)
                steps = (*container, text) if is_key else container
                is_key = is_mapping and not is_key
            elif isinstance(event, yaml.ScalarEvent):
                steps, is_key = container, is_mapping and not is_key
