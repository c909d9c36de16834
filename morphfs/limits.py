"""How much input morphfs takes, and the room that deeply nested input needs."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from morphfs.errors import DecodeError, MorphfsError

MAX_SIZE = 8 * 2**30
MAX_ENTRIES = 1_000_000
MAX_NESTING = 8_000
MAX_PATH_DEPTH = 128
MAX_FILE_NAME = 255

_DEEP_FRAMES = 8 * MAX_NESTING
_DEEP_STACK = 128 * 2**20
_one_deep_call = threading.Lock()
_this_thread = threading.local()

T = TypeVar("T")


def too_deep() -> DecodeError:
    return DecodeError(f"nested more than {MAX_NESTING:,} levels deep")


def check_entries(count: int, limit: int) -> None:
    if count > limit:
        raise MorphfsError(f"more than {limit:,} entries; raise the limit with -o max_entries=")


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise MorphfsError(f"more than {limit:,} bytes unpacked; raise the limit with -o max_size=")


def check_depth(path: str) -> None:
    if path.count("/") > MAX_PATH_DEPTH:
        raise MorphfsError(f"{path[:80]}... is more than {MAX_PATH_DEPTH} directories deep")


def with_deep_stack(work: Callable[[], T]) -> T:
    """Run recursive `work`; if it runs out of stack, run it again on a much larger one.

    A higher recursion limit alone would let C code overflow an ordinary thread's stack.
    """
    try:
        return work()
    except RecursionError:
        if getattr(_this_thread, "is_deep", False):
            raise DecodeError("nested more deeply than this Python can follow") from None

    def work_in_depth() -> T:
        _this_thread.is_deep = True
        return with_deep_stack(work)

    with _one_deep_call:
        frames, stack = sys.getrecursionlimit(), threading.stack_size(_DEEP_STACK)
        sys.setrecursionlimit(max(frames, _DEEP_FRAMES))
        try:
            with ThreadPoolExecutor(1) as executor:
                return executor.submit(work_in_depth).result()
        finally:
            sys.setrecursionlimit(frames)
            threading.stack_size(stack)
