"""Questions and answers. They are plain data, since they may cross to a mount's daemon and back."""

import base64
import hashlib
from typing import Literal, TypeAlias

from msgspec import Struct, msgpack
from msgspec.structs import replace

Unit: TypeAlias = Literal["utf-8", "utf-16", "utf-32"]  # in which columns are counted
Point: TypeAlias = tuple[int, int]  # line and column, both from 0
Span: TypeAlias = tuple[Point, Point]
Kind: TypeAlias = Literal["type", "constructor", "value"]

_LONGEST_SUBJECT = 120


class Question(Struct, frozen=True, array_like=True):
    feature: str
    unit: Unit = "utf-16"
    point: Point = (0, 0)
    buffer: str | None = None  # the `digest_of` what the editor has, if the file is open
    subject: str = ""  # what to search for, or the `handle` of an item


class Place(Struct, frozen=True, order=True):
    path: str  # from the tree's root
    span: Span


class Hover(Struct):
    span: Span
    elm: str
    doc: str | None = None


class Item(Struct):
    """A declaration."""

    name: str
    kind: Kind
    module: str
    place: Place  # of its name
    extent: Span
    handle: str  # finds it again in its file, even after a reload
    children: "list[Item]" = []


class Calls(Struct):
    item: Item
    spans: list[Span]  # in the caller's file


class Answer(Struct, omit_defaults=True):
    path: str = ""  # of the file that was asked about, from the tree's root
    places: list[Place] = []
    hover: Hover | None = None
    items: list[Item] = []
    calls: list[Calls] = []
    error: str | None = None


def packed(question: Question) -> bytes:
    """For the name of an attribute, which is short and has no NUL."""
    subject = question.subject.encode(errors="replace")[:_LONGEST_SUBJECT].decode(errors="ignore")
    return base64.b64encode(msgpack.encode(replace(question, subject=subject)))


def unpacked(question: bytes) -> Question:
    return msgpack.decode(base64.b64decode(question), type=Question)


def digest_of(text: str) -> str:
    """Whatever an editor does to a byte-order mark, to line ends and to the last of them."""
    plain = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")
    return hashlib.blake2b(plain.encode(errors="surrogatepass"), digest_size=8).hexdigest()
