"""Slow work that several threads may ask for at the same time."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Once(Generic[T]):
    """The first caller does the work, and the others wait for it."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self._lock = threading.Lock()
        self._result: list[T] = []

    def __call__(self) -> T:
        with self._lock:
            if not self._result:
                self._result.append(self._work())
        return self._result[0]

    @property
    def is_done(self) -> bool:
        return bool(self._result)
