"""The canonical form of Morphir's profile of YAML.

Mappings are blocks, and so are the sequences that hold one at any depth. A string is quoted only
where it must be. No library writes just that, and the form is fixed to the byte.
"""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import TypeAlias

from morphfs.limits import MAX_NESTING, too_deep
from morphfs.plain import Deferred, Json
from morphfs.recursion import with_deep_stack
from morphfs.syntax import jsontext
from morphfs.syntax.yaml_reader import is_plain_string

# Deeper blocks are written as JSON, which YAML takes too: their indentation would be quadratic.
_MAX_INDENTED_DEPTH = 1000
_LONGEST_SIMPLE_KEY = 1000  # in bytes; a longer one needs a line of its own
# Besides controls, what a YAML 1.1 parser takes for a line break or a byte-order mark.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\ud800-\udfff]")
_IS_SYNTAX = re.compile(r"""\A([-?:,\[\]{}#&*!|>'"%@` ]|\.\.\.|<<\Z)|[ :]\Z|: | #""")
_IS_SYNTAX_IN_FLOW = re.compile(r"[\[\]{},:#]")

_Pieces: TypeAlias = list[str | Callable[[], bytes]]


def dumps(document: Json) -> bytes:
    return b"".join(stream(document))


def stream(document: Json) -> Iterator[bytes]:
    """Of a mapping. Each deferred part is written when its turn comes."""
    for piece in _collected(partial(_write_block, document, 0, ""), document):
        yield piece.encode() if isinstance(piece, str) else piece()


def _collected(write: Callable[[_Pieces], None], value: Json) -> _Pieces:
    if jsontext.depth_of(value) > MAX_NESTING:
        raise too_deep()

    def attempt() -> _Pieces:
        pieces: _Pieces = []
        write(pieces)
        return pieces

    return with_deep_stack(attempt)


def _write_block(block: Json, depth: int, lead: str, pieces: _Pieces) -> None:
    """`lead` is what the first line starts with; the others start with the margin."""
    margin = "  " * depth
    if isinstance(block, dict):
        entries = [(f"{_key(key, margin)}:", f"\n{margin}  ", item) for key, item in block.items()]
    else:
        entries = [("-", " ", item) for item in block]
    for label, gap, item in entries:
        _write_item(item, depth + 1, lead + label, gap, pieces)
        lead = margin


def _write_item(item: Json, depth: int, label: str, gap: str, pieces: _Pieces) -> None:
    if isinstance(item, Deferred):
        pieces.append(partial(item.write, partial(_deferred_item, depth, label, gap)))
    elif _is_inline(item):
        pieces.append(f"{label} {_inline(item)}\n")
    elif depth > _MAX_INDENTED_DEPTH:
        pieces.append(f"{label} {_escaped(jsontext.dumps(item, indent=False).decode())}\n")
    else:
        _write_block(item, depth, label + gap, pieces)


def _deferred_item(depth: int, label: str, gap: str, item: Json) -> bytes:
    pieces = _collected(partial(_write_item, item, depth, label, gap), item)
    return "".join(map(str, pieces)).encode()


def _is_inline(item: Json) -> bool:
    if isinstance(item, dict):
        return not item
    pending = [item]
    while pending:
        if isinstance(inner := pending.pop(), dict | Deferred):
            return False
        pending += inner if isinstance(inner, list) else ()
    return True


def _inline(item: Json, *, in_flow: bool = False) -> str:
    if isinstance(item, str):
        return _string(item, in_flow)
    if isinstance(item, list):
        return f"[{', '.join([_inline(inner, in_flow=True) for inner in item])}]"
    # JSON that stands verbatim, such as a deep payload, has line breaks only between its tokens.
    return re.sub("[\t\r\n]", " ", jsontext.dumps(item, indent=False).decode())


def _key(key: str, margin: str) -> str:
    text = _string(key, False)
    return text if len(text.encode()) <= _LONGEST_SIMPLE_KEY else f"? {text}\n{margin}"


@lru_cache(maxsize=2**12)
def _string(text: str, in_flow: bool) -> str:
    is_syntax = _IS_SYNTAX.search(text) or (in_flow and _IS_SYNTAX_IN_FLOW.search(text))
    if is_plain_string(text) and not (is_syntax or _UNPRINTABLE.search(text)):
        return text
    return _escaped(json.dumps(text, ensure_ascii=False))


def _escaped(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
