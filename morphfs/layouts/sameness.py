"""What two trees have in common, told without rendering a file or opening an equal module."""

from collections.abc import Container

from morphfs.ir.distribution import ModuleKey
from morphfs.layouts.tree import Directory, File


def have_equal_inputs(first: File, second: File) -> bool:
    if type(first) is not type(second) or (ours := first.inputs()) is None:
        return False
    # As bytes, because memoryviews are compared element by element.
    return list(map(bytes, ours)) == list(map(bytes, second.inputs() or ()))


def same_directories(
    old: Directory, new: Directory, equal_modules: Container[ModuleKey]
) -> set[tuple[Directory, Directory]]:
    """Each old directory with its new one, where they hold the same at any depth."""
    found = set()

    def are_same(before: Directory | File | None, after: Directory | File) -> bool:
        if before is None:
            return False
        if not isinstance(after, Directory):
            return not isinstance(before, Directory) and have_equal_inputs(before, after)
        if not isinstance(before, Directory):
            return False
        below = [are_same(before.fixed.get(name), entry) for name, entry in after.fixed.items()]
        keys = {d.module and d.module.key for d in (before, after)}
        is_own_part_same = len(keys) == 1 and (
            not after.module or after.module.key in equal_modules
        )
        if is_same := is_own_part_same and len(before.fixed) == len(below) and all(below):
            found.add((before, after))
        return is_same

    are_same(old, new)
    return found
