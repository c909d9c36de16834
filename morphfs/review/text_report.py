"""A comparison as lines for a terminal."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from morphfs.review.comparison import Comparison
from morphfs.review.hunks import Hunks

Style: TypeAlias = Literal["plain", "heading", "removed", "added", "place"]

_STYLES_IN_HUNKS: dict[str, Style] = {"-": "removed", "+": "added", "@": "place"}


def text_report(comparison: Comparison, hunks: Hunks | None) -> Iterator[tuple[Style, str]]:
    for difference in comparison.differences:
        what = f"{difference.happening} {difference.sort} {difference.part.name}"
        yield "heading", f"{what} ({difference.bump})"
        for reason in difference.reasons:
            yield "plain", f"  {reason.bump}: {reason.text} [{reason.rule}]"
        if hunks:
            yield from ((_STYLES_IN_HUNKS.get(li[0], "plain"), li) for li in hunks.of(difference))
            yield "plain", ""
    if reached := dict.fromkeys(part.name for part in comparison.reached()):
        yield "heading", "public definitions that this reaches:"
        yield from (("plain", f"  {name}") for name in reached)
    verdict = comparison.verdict
    if verdict.changes:
        yield "heading", f"behaviour: {'can change' if verdict.behaviour else 'the same'}"
    yield "heading", f"bump: {verdict.bump}"
