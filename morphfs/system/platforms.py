"""Say early, and in one line, what this operating system cannot do."""

import os
import sys

from morphfs.errors import MorphfsError


def check_is_unix() -> None:
    if os.name != "posix":
        raise MorphfsError("this needs Linux; on Windows, install morphfs inside WSL 2")


def check_can_mount() -> None:
    if sys.platform != "linux":
        raise MorphfsError("mounting needs Linux; `morphfs export` writes the same tree")
    if not os.path.exists("/proc/self/mountinfo"):
        raise MorphfsError("mounting needs Linux with /proc mounted; `morphfs export` does not")
