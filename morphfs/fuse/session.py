"""Mount and unmount through libfuse."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

import pyfuse3

from morphfs.errors import MorphfsError
from morphfs.options import Options

_DEVICE = "/dev/fuse"


def check_fuse_is_usable() -> None:
    if not os.path.exists(_DEVICE):
        raise MorphfsError(
            f"{_DEVICE} is missing: run `modprobe fuse`, or start the container with "
            f"`--device {_DEVICE} --cap-add SYS_ADMIN`; `morphfs export` needs no FUSE"
        )
    if os.geteuid() != 0 and not shutil.which("fusermount3"):
        raise MorphfsError("fusermount3 is missing: install the package fuse3")


@contextmanager
def session(
    operations: pyfuse3.Operations, source: str, mountpoint: str, options: Options
) -> Iterator[None]:
    flags = {"ro", "nosuid", "nodev", "default_permissions", "subtype=morphfs"}
    flags |= {flag for flag in ("allow_other", "noatime", "noexec") if getattr(options, flag)}
    # pyfuse3 takes only ASCII, and libfuse reads \ooo as any byte, even a comma.
    flags.add("fsname=" + "".join(f"\\{byte:03o}" for byte in os.fsencode(source)))
    with _quoting_libfuse(mountpoint):
        pyfuse3.init(operations, mountpoint, flags)
    try:
        yield
    finally:
        pyfuse3.close(unmount=True)


@contextmanager
def _quoting_libfuse(mountpoint: str) -> Iterator[None]:
    """libfuse and fusermount3 say why they failed only on standard error."""
    with open(os.memfd_create("stderr"), "rb") as said, open(os.dup(2), "wb") as stderr:
        os.dup2(said.fileno(), 2)
        try:
            yield
        except RuntimeError as error:
            said.seek(0)
            reason = " ".join(said.read().decode(errors="replace").split()) or error
            raise MorphfsError(f"{mountpoint}: cannot mount: {reason}") from None
        finally:
            os.dup2(stderr.fileno(), 2)
