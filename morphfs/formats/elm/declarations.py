"""Find the declarations in a module that morphfs printed."""

import re
from collections.abc import Iterator

from morphfs.ir.references import Namespace

_TOKEN = re.compile(
    r"""(?P<comment>\{-)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|--.*|(?P<newline>\n)"""
    r"|(?:^type (?:alias )?|^    [=|] |^(?!(?:module|import) ))(?P<name>[^\W\d]\w*)",
    re.MULTILINE,
)
_IN_COMMENT = re.compile(r"\{-|-\}|\n")


def declarations_in(text: str) -> Iterator[tuple[Namespace, str, int]]:
    """Each type, constructor and value, with the number of each line that starts with it."""
    line, position, in_type = 1, 0, False
    while token := _TOKEN.search(text, position):
        position = token.end()
        line += bool(token["newline"])
        if token["name"]:
            if not token[0].startswith(" "):
                in_type = token[0].startswith("type ")
                yield "type" if in_type else "value", token["name"], line
                in_type &= not token[0].startswith("type alias ")
            elif in_type:
                yield "constructor", token["name"], line
        depth = int(bool(token["comment"]))
        while depth and (mark := _IN_COMMENT.search(text, position)):
            position = mark.end()
            line += mark[0] == "\n"
            depth += {"{-": 1, "-}": -1}.get(mark[0], 0)
