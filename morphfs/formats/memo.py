"""Most of a compiler's output is the same few types and names over and over."""

from collections.abc import Callable
from typing import Generic, TypeVar

K = TypeVar("K", bytes, str)
T = TypeVar("T")

_MAX_TEXT = 2**21


class Memo(dict[K, T], Generic[K, T]):
    """`memo[text]` is `read(text)`. It starts afresh when the texts that it holds grow large."""

    def __init__(self, read: Callable[[K], T]) -> None:
        self._read: Callable[[K], T] = read
        self._size = 0

    def __missing__(self, text: K) -> T:
        meaning = self._read(text)
        self._size += len(text) + 64
        if self._size > _MAX_TEXT:
            self.clear()
            self._size = 0
        else:
            self[text] = meaning
        return meaning
