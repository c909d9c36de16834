"""How much input morphfs takes."""

from collections.abc import Callable
from typing import TypeAlias

from morphfs.errors import DecodeError, MorphfsError

MAX_SIZE = 8 * 2**30
MAX_ENTRIES = 1_000_000
MAX_NESTING = 8_000
MAX_PATH_DEPTH = 128
MAX_FILE_NAME = 255


Fits: TypeAlias = Callable[[int], None]  # raises if an expansion of that many bytes has no room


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
