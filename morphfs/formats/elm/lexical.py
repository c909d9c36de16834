"""Identifiers, literals and comments."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from morphfs.errors import printable
from morphfs.ir.names import FQName, parse_name
from morphfs.ir.references import Namespace

_KEYWORDS = re.compile(
    "if|then|else|case|of|let|in|type|module|where|import|exposing|as|port|infix[lr]?"
)
_ESCAPES = {"\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
_COMMENT_MARK = re.compile(r"\{-|-\}")


@lru_cache(maxsize=2**14)
def upper_name(name: str) -> str:
    """`UserID`. The compiler splits it into the same words again."""
    text = ""
    for word in parse_name(name).split("-"):
        if not word.isalnum():
            word = re.sub(r"\W", lambda found: f"_{ord(found[0]):x}", word)
        runs_together = text[-1:].isdigit() and word[0].isdigit()
        text += "_" * runs_together + word[0].upper() + word[1:]
    return text if text[0].isupper() else f"N_{text}"


@lru_cache(maxsize=2**14)
def lower_name(name: str) -> str:
    upper = upper_name(name)
    text = upper[0].lower() + upper[1:]
    return f"{text}_" if _KEYWORDS.fullmatch(text) else text


def identifier_of(namespace: Namespace, name: str) -> str:
    return lower_name(name) if namespace == "value" else upper_name(name)


@lru_cache(maxsize=2**12)
def module_name(*paths: str) -> str:
    return ".".join(upper_name(name) for path in paths for name in path.split("/") if name)


def dotted_name(namespace: Namespace, fqname: FQName) -> str:
    return f"{module_name(*fqname[:2])}.{identifier_of(namespace, fqname.name)}"


def distinct(names: Iterable[str], spell: Callable[[str], str]) -> dict[str, str]:
    """An identifier for each name. `rule1` and `rule-1` would otherwise get the same one."""
    taken: dict[str, str] = {}
    for name in names:
        identifier = spell(name)
        while identifier in taken:
            identifier += "_"
        taken[identifier] = name
    return {name: identifier for identifier, name in taken.items()}


def quoted(text: str, quote: str = '"') -> str:
    def escaped(char: str) -> str:
        if char == quote:
            return f"\\{char}"
        return _ESCAPES.get(char) or (char if char.isprintable() else f"\\u{{{ord(char):04X}}}")

    return quote + "".join(map(escaped, text)) + quote


def comment(text: str) -> str:
    return f"{{- {_without_marks(printable(text))} -}}"


def line_comment(text: str) -> str:
    return f"-- {_without_marks(printable(text))}"


def doc_comment(doc: str) -> str:
    """A doc that starts with a space, as the compiler's do, keeps its white space exactly."""
    text = re.sub("[^\t\n]+", lambda run: printable(run[0]), doc.replace("\r\n", "\n"))
    if not text[0].isspace():
        text = f" {text.rstrip()}\n"
    if text.endswith(("{", "-")):
        text += "\n"
    return f"{{-|{text if _is_balanced(text) else _without_marks(text)}-}}"


def _is_balanced(text: str) -> bool:
    depth = 0
    for mark in _COMMENT_MARK.findall(text):
        depth += 1 if mark == "{-" else -1
        if depth < 0:
            return False
    return depth == 0 and "{-}" not in text


def _without_marks(text: str) -> str:
    return text.replace("{-", "{ -").replace("-}", "- }")
