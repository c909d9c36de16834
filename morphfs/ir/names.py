"""Names, paths and full names.

However a source spells a name, the model holds one canonical string: segments joined by `-`,
words in lower case, initialisms in upper case (`value-in-USD`). A character that would break that
grammar, such as `/` or `#`, is percent-escaped. Paths join names with `/`.
"""

import re
from functools import lru_cache
from typing import NamedTuple, NewType

from morphfs.errors import DecodeError

Name = NewType("Name", str)

SDK = "morphir/SDK"

# No group here is possessive: on Python 3.11.2, that let _CANONICAL match a trailing "-".
_SEGMENT = r"(?:[a-z0-9]++|[A-Z0-9]++)(?![^-])"
_CANONICAL = re.compile(f"{_SEGMENT}(?:-{_SEGMENT})*")
_PLAIN = re.compile("[a-z0-9]++(?:-[a-z0-9]++)*")
_PLAIN_WITHOUT_LONE_LETTERS = re.compile("[a-z0-9]{2,}+(?:-(?:[a-z0-9]{2,}+|[0-9]))*")
_RUN_OF_LETTERS = re.compile("(?<![^-])[a-z](?:-[a-z](?![^-]))+")
# (usd), (u-s-d), the file stem's _usd and upstream's other style, --usd.
_MARKED_INITIALISM = re.compile(
    r"\(([a-zA-Z0-9][a-zA-Z0-9-]*+)\)|(?:(?:^|(?<=-))_|--)([a-z0-9]++)(?=-|$)"
)
_STRUCTURAL = r"[/:#()\x00-\x20\x7f-\x9f\ud800-\udfff]"
_ESCAPED_STRUCTURAL = "[01][0-9A-F]|2[03589F]|3A|7F|C2%[89][0-9A-F]|ED%[AB][0-9A-F]%[89AB][0-9A-F]"
_NEEDS_ESCAPING = re.compile(f"%(?:{_ESCAPED_STRUCTURAL})|({_STRUCTURAL}|%)")
_WORD = re.compile(r"[0-9]+|(?:[A-Z]|%..|[^A-Z0-9_-])(?:%..|[^A-Z0-9_-])*")
_INITIALISM = re.compile("[0-9]*+[A-Z][A-Z0-9]*+")


class FQName(NamedTuple):
    package: str
    module: str
    name: str

    def __str__(self) -> str:
        return f"{self.package}:{self.module}#{self.name}"


def is_initialism(segment: str) -> bool:
    return _INITIALISM.fullmatch(segment) is not None


@lru_cache(maxsize=2**14)
def parse_name(text: str) -> Name:
    """Read a name in any spelling: `user-ID`, `user-(id)`, `user-_id`, `userID`, `user_id`."""
    if _CANONICAL.fullmatch(text):
        return Name(text)
    unmarked = _MARKED_INITIALISM.sub(
        lambda found: f"-{(found[1] or found[2]).replace('-', '').upper()}-", text
    )
    pieces = (p if _CANONICAL.fullmatch(p) else _split(p) for p in unmarked.split("-"))
    return _named("-".join(filter(None, pieces)), text)


@lru_cache(maxsize=2**14)
def name_from_words(words: tuple[str, ...]) -> Name:
    """Read the word array of formats 1 to 3, where a run of single letters is an initialism."""
    text = "-".join(words)
    if _PLAIN_WITHOUT_LONE_LETTERS.fullmatch(text):
        return Name(text)
    return (
        Name(_with_initialisms(text)) if _PLAIN.fullmatch(text) else _named(_split(text), [*words])
    )


def parse_path(text: str) -> str:
    return "/".join(map(parse_name, text.split("/"))) if text else ""


def as_package(path: str) -> str:
    if not path:
        raise DecodeError("a package needs a name")
    return SDK if path == "morphir/sdk" else path


@lru_cache(maxsize=2**14)
def parse_fqname(text: str) -> FQName:
    found = re.fullmatch("([^:#]*):([^:#]*)[#:]([^:#]*)", text)
    if not found:
        raise DecodeError(f"expected package:module#name, found {text[:80]!r}")
    return FQName(as_package(parse_path(found[1])), parse_path(found[2]), parse_name(found[3]))


def percent(char: str) -> str:
    return "".join(f"%{byte:02X}" for byte in char.encode(errors="surrogatepass"))


def _split(text: str) -> str:
    """Into words, wherever the compiler would split it."""
    escaped = _NEEDS_ESCAPING.sub(lambda found: percent(found[1]) if found[1] else found[0], text)
    words = _WORD.findall(escaped)
    lowered = (word[0].lower() + word[1:] if "A" <= word[0] <= "Z" else word for word in words)
    return _with_initialisms("-".join(lowered))


def _with_initialisms(words: str) -> str:
    return _RUN_OF_LETTERS.sub(lambda found: found[0].replace("-", "").upper(), words)


def _named(canonical: str, spelling: object) -> Name:
    if not canonical:
        raise DecodeError(f"{spelling!r} is not a name")
    return Name(canonical)
