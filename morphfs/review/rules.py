"""Every reason that a verdict can have."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self, TypeAlias, get_args

Bump: TypeAlias = Literal["none", "patch", "minor", "major"]

BUMPS: tuple[Bump, ...] = get_args(Bump)


class Rule(NamedTuple):
    bump: Bump  # where the package's users can see it; elsewhere it is a patch
    sentence: str


RULES = {
    "added": Rule("minor", "{name} is new"),
    "removed": Rule("major", "{name} is gone"),
    "made-public": Rule("minor", "{name} is now public"),
    "made-private": Rule("major", "{name} is now private"),
    "doc": Rule("patch", "the doc of {name} changed"),
    "annotations": Rule("patch", "the annotations of {name} changed"),
    "undecodable": Rule("major", "{name} differs, but cannot be decoded"),
    "body": Rule("patch", "the body of {name} changed"),
    "type": Rule("major", "the type of {name} changed from {old} to {new}"),
    "type-unknown": Rule(
        "major", "the type of {name} may have changed, but no signature or inferred type tells"
    ),
    "field-type": Rule("major", "the field {field} in {name} changed from {old} to {new}"),
    "field-added": Rule("major", "{name} has a new field, {field}"),
    "field-removed": Rule("major", "{name} has lost the field {field}"),
    "field-order": Rule("major", "the constructor {name} now takes {new}, where it took {old}"),
    "builder-added": Rule("minor", "{name} is now also a function that builds the record"),
    "builder-removed": Rule("major", "{name} is no longer a function that builds a record"),
    "constructor-added": Rule("major", "{name} has a new constructor, {constructor}"),
    "constructor-removed": Rule("major", "{name} has lost the constructor {constructor}"),
    "constructor-type": Rule("major", "what {constructor} holds changed from {old} to {new}"),
    "constructors-shown": Rule("minor", "the constructors of {name} are now public"),
    "constructors-hidden": Rule("major", "the constructors of {name} are now private"),
    "kind": Rule("major", "the kind of {name} changed from {old} to {new}"),
    "type-parameters": Rule("major", "the type parameters of {name} changed"),
    "exposed": Rule("major", "the public {user} exposes {name}"),
    "renamed": Rule("major", "{old} is now {new}"),
    "version": Rule("patch", "{name} went from version {old} to {new}"),
    "target": Rule("patch", "{name} now starts {new}, not {old}"),
}


@dataclass(frozen=True)
class Reason:
    """One rule that a change meets."""

    rule: str
    bump: Bump
    words: Mapping[str, object] = field(repr=False, hash=False)

    @property
    def text(self) -> str:
        return self.said(str)

    def said(self, quote: Callable[[str], str]) -> str:
        """Every word that comes from a model goes through `quote`."""
        words = {blank: quote(str(word)) for blank, word in self.words.items()}
        return RULES[self.rule].sentence.format_map(words)

    def if_seen(self, is_seen: bool) -> Self:
        return self if is_seen else replace(self, bump="patch")


def because(rule: str, **words: object) -> Reason:
    return Reason(rule, RULES[rule].bump, words)


def largest(bumps: Iterable[Bump]) -> Bump:
    return max(bumps, key=BUMPS.index, default="none")
