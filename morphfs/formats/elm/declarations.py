"""Find the declarations in a module that morphfs printed."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(
    r"""(?P<comment>\{-)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|--.*|(?P<newline>\n)"""
    r"|(?:^type (?:alias )?|^    [=|] |^(?!(?:module|import) ))(?P<name>[^\W\d]\w*)",
    re.MULTILINE,
)
_IN_COMMENT = re.compile(r"\{-|-\}|\n")


def declarations_in(text: str) -> Iterator[tuple[str, int]]:
    """Each type, constructor and value, with the number of each line that starts with it."""
    line, position, in_type = 1, 0, False
    while token := _TOKEN.search(text, position):
        position = token.end()
        line += bool(token["newline"])
        if token["name"]:
            is_indented = token[0].startswith(" ")
            in_type = in_type if is_indented else bool(re.match("type (?!alias )", token[0]))
            if in_type or not is_indented:
                yield token["name"], line
        depth = int(bool(token["comment"]))
        while depth and (mark := _IN_COMMENT.search(text, position)):
            position = mark.end()
            line += mark[0] == "\n"
            depth += {"{-": 1, "-}": -1}.get(mark[0], 0)
