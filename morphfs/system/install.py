"""Install the mount helper, the systemd units and the manual page, all pointing at this Python."""

import shlex
import sys
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from morphfs.errors import about

_COMMAND_IN_UNITS = "/usr/bin/env morphfs"


class _SystemFile(NamedTuple):
    path: str
    text: str
    mode: int = 0o644


def install(destdir: str, bash_completion: str) -> Iterator[Path]:
    for file in _system_files(bash_completion):
        path = Path(destdir, file.path)
        with about(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.unlink(missing_ok=True)  # do not write through a link
            path.write_text(file.text, encoding="utf-8")
            path.chmod(file.mode)
        yield path


def remove(destdir: str) -> Iterator[Path]:
    for file in _system_files(""):
        if (path := Path(destdir, file.path)).exists():
            with about(path):
                path.unlink()
            yield path


def _system_files(bash_completion: str) -> list[_SystemFile]:
    def packaged(name: str) -> str:
        return files(__package__).joinpath(name).read_text("utf-8")

    def unit(name: str) -> str:
        python = sys.executable.replace("%", "%%").replace("\\", "\\\\").replace('"', '\\"')
        return packaged(f"units/{name}").replace(_COMMAND_IN_UNITS, f'"{python}" -P -m morphfs')

    # -P: mount(8) runs as root in the user's directory, which must not be on Python's path.
    helper = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m morphfs.cli.helper "$@"\n'
    share = "usr/local/share"
    return [
        _SystemFile("sbin/mount.morphfs", helper, 0o755),
        _SystemFile("sbin/mount.fuse.morphfs", helper, 0o755),
        _SystemFile("usr/local/lib/systemd/system/morphfs@.service", unit("morphfs@.service")),
        _SystemFile("usr/local/lib/systemd/user/morphfs@.service", unit("user/morphfs@.service")),
        *(
            _SystemFile(f"{share}/doc/morphfs/{name}", unit(name))
            for name in ("mnt-model.mount", "mnt-model.automount")
        ),
        _SystemFile(f"{share}/man/man1/morphfs.1", packaged("morphfs.1")),
        _SystemFile(f"{share}/man/man8/mount.morphfs.8", ".so man1/morphfs.1\n"),
        _SystemFile(f"{share}/bash-completion/completions/morphfs", bash_completion),
    ]
