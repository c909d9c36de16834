"""From the text around a shell's cursor to words, and from an offer to what that shell wants."""

import os
import re
from collections.abc import Iterator

from morphfs.cli.completion.offers import Offer, offer_for
from morphfs.cli.output import say

_WANTS_FILES = 3  # the exit status at which the scripts let the shell complete a path

# A quote or a parenthesis may still be open.
_QUOTED = r"""\\(.)|'([^']*)'?|"([^"]*)"?"""
_WORD = re.compile(rf"(?:{_QUOTED}|\([^)]*\)?|[^\s'\"\\(])+", re.DOTALL)
_REDIRECTION = re.compile(r"[0-9&]?[<>]+[&|]?(?!\()")


def complete(shell: str, before: str, after: str, replaced: str) -> int:
    """`replaced` is as much of the word as bash will replace, which ends at a : or an =."""
    *earlier, current = _words(before + "_")[1:] or ["_"]
    is_redirected = bool(_REDIRECTION.fullmatch("".join(earlier[-1:])))
    typed = _unquoted(current)[:-1]
    if is_redirected or _REDIRECTION.match(current):
        offer = Offer(wants_files=True)
    else:
        later = _words("_" + after)[1:]
        offer = offer_for(_arguments(earlier), typed, _arguments(later))
    choices = {
        choice: summary
        for choice, summary in offer.choices.items()
        if (offer.start + choice).startswith(typed)
    }
    if shell == "zsh":
        say(offer.start)
        for choice, summary in choices.items():
            say(re.sub(r"[:\\]", r"\\\g<0>", choice) + f":{summary}" * bool(summary))
    else:
        kept = len(typed) - len(_unquoted(replaced))
        is_in_quotes = "'" in current or '"' in current
        for rest in ((offer.start + choice)[kept:] for choice in choices):
            say(rest if is_in_quotes else re.sub(r"[^\w=,.:/#%-]", r"\\\g<0>", rest))
    return _WANTS_FILES if offer.wants_files else 0


def _words(text: str) -> list[str]:
    return [found[0] for found in _WORD.finditer(text)]


def _arguments(words: list[str]) -> list[str]:
    return [os.path.expanduser(os.path.expandvars(_unquoted(w))) for w in _unredirected(words)]


def _unredirected(words: list[str]) -> Iterator[str]:
    remaining = iter(words)
    for word in remaining:
        if _REDIRECTION.fullmatch(word):
            next(remaining, None)
        elif not _REDIRECTION.match(word):
            yield word


def _unquoted(word: str) -> str:
    return re.sub(_QUOTED, lambda found: "".join(found.groups("")), word)
