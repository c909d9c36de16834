"""Hide from PyYAML's parsers, which are for YAML 1.1, what YAML 1.2 reads differently.

They take U+0085, U+2028 and U+2029 for line breaks, refuse other characters that are text now,
refuse escaped surrogates, and take a `?` in a flow collection for the start of a key. Each of these
is replaced by a mask that is ordinary text in every style of scalar, and put back afterwards.

An escape is one only within double quotes, and not after another backslash. So its mask starts with
an escape too, and the parser shows which it was: it leaves either `Z` or `\\x5A`.
"""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from morphfs.errors import DecodeError

MARK = "\ufdd0"  # a noncharacter; where a source does have it, it is masked as well

_CONTROLS = r"\x00-\x08\x0b\x0c\x0e-\x1f"
_SUSPECT = re.compile(rf"[{_CONTROLS}?\\\x7f-\x9f\u2028\u2029{MARK}\ufeff\ufffe\uffff]")
_ORDINARY_BYTES = bytes(byte for byte in range(128) if not _SUSPECT.match(chr(byte)))
_ESCAPE = re.compile(r"\\(?:u|U0000)(?i:d[89a-f][0-9a-f]{2}|fdd0)")
_MASK = re.compile(rf"(Z|\\x5A){MARK}((?:u|U0000)([0-9a-fA-F]{{4}}))")


def masked(chunks: Iterable[bytes]) -> Iterator[bytes]:
    line, piece = 1, b""
    for piece in _pieces(chunks):
        is_ordinary = not piece.translate(None, _ORDINARY_BYTES)
        yield piece if is_ordinary else _SUSPECT.sub(partial(_mask, line), piece.decode()).encode()
        line += piece.count(b"\n")
    if piece[max(piece.rfind(b"\n"), piece.rfind(b"\r")) + 1 :].isspace():
        yield b"\n"  # or the parsers would drop the end of a block's last line


def unmasked(text: str) -> str | None:
    """None if it has a lone surrogate, which is no text."""
    try:
        return _MASK.sub(_original, text).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        return None


def _pieces(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut only before a line break or a comma, so that a piece has all that a mask depends on."""
    held: list[bytes] = []
    for chunk in chunks:
        cut = max(chunk.rfind(b"\n"), chunk.rfind(b","))
        if cut > 0:
            yield b"".join([*held, chunk[:cut]])
            held.clear()
        held.append(chunk[max(cut, 0) :])
    yield b"".join(held)


def _mask(first_line: int, found: re.Match[str]) -> str:
    char, text, at = found[0], found.string, found.start()
    if char < " ":
        line = first_line + text.count("\n", 0, at)
        raise DecodeError(f"not valid YAML: control characters are not allowed at line {line}")
    if char == "\\":
        return rf"\x5A{MARK}" if _ESCAPE.match(text, at) else char
    if char == "?" and _starts_a_key(text, at):
        return char
    return f"Z{MARK}u{ord(char):04x}"


def _starts_a_key(text: str, at: int) -> bool:
    if text[at + 1 : at + 2] not in " \t\r\n":
        return False
    while at and text[at - 1] in " \t-?:":
        at -= 1
    return not at or text[at - 1] in "\r\n[{,"


def _original(mask: re.Match[str]) -> str:
    return chr(int(mask[3], 16)) if mask[1] == "Z" else f"\\{mask[2]}"
