"""Mount a tree with morphfs or with a peer, for the length of a `with` block."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

MORPHFS = [sys.executable, "-m", "morphfs"]
RATARMOUNT = str(Path(sys.executable).with_name("ratarmount"))


def run(*command: object, cwd: Path | None = None) -> str:
    result = subprocess.run(list(map(str, command)), cwd=cwd, stdout=subprocess.PIPE, check=True)
    return result.stdout.decode()


@contextmanager
def _mounted(*command: object, cwd: Path | None = None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as mountpoint:
        subprocess.run(
            [*map(str, command), mountpoint], cwd=cwd, stdout=subprocess.DEVNULL, check=True
        )
        try:
            yield Path(mountpoint)
        finally:
            run("fusermount3", "-u", mountpoint)


def morphfs(
    source: Path, options: str = "", code: Path | None = None
) -> AbstractContextManager[Path]:
    return _mounted(*MORPHFS, "mount", "-o", options, source, cwd=code)


def ratarmount(archive: Path) -> AbstractContextManager[Path]:
    return _mounted(RATARMOUNT, "--index-file", ":memory:", archive)


def squashfuse(image: Path) -> AbstractContextManager[Path]:
    return _mounted("squashfuse_ll", image)


def status(mountpoint: Path) -> dict:
    return json.loads(os.getxattr(mountpoint, "user.morphfs.status"))


def anonymous_megabytes(mountpoint: Path) -> float:
    text = Path(f"/proc/{status(mountpoint)['pid']}/status").read_text()
    return int(re.search(r"RssAnon:\s+(\d+)", text)[1]) * 1024 / 10**6
