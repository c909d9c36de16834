"""Who owns a source and who may read it, taken from the files that were actually opened."""

import os
import stat
from contextlib import suppress
from typing import NamedTuple, Self

STDIN = "-"


class Origin(NamedTuple):
    uid: int
    gid: int
    read_bits: int
    mtime_ns: int
    size: int

    @classmethod
    def of(cls, fd: int) -> Self:
        status = os.fstat(fd)
        read_bits = status.st_mode & 0o444
        if stat.S_ISDIR(status.st_mode):
            read_bits &= status.st_mode << 2  # reading a directory's files takes its x bit too
        if _has_acl(fd):
            read_bits &= stat.S_IRUSR | stat.S_IROTH  # the group bits are the ACL's mask
        return cls(status.st_uid, status.st_gid, read_bits, status.st_mtime_ns, status.st_size)

    def including(self, other: "Origin") -> Self:
        """With one more file: readable only by those who may read both."""
        is_private, is_others_private = (not o.read_bits & stat.S_IROTH for o in (self, other))
        owner = other if is_others_private and not is_private else self
        allowed = self.read_bits & other.read_bits
        if is_private and is_others_private:
            if other.gid != self.gid:
                allowed &= ~stat.S_IRGRP
            if other.uid != self.uid and not allowed & stat.S_IRGRP:
                allowed &= ~stat.S_IRUSR
        return self._replace(
            uid=owner.uid,
            gid=owner.gid,
            read_bits=allowed,
            mtime_ns=max(self.mtime_ns, other.mtime_ns),
            size=self.size + other.size,
        )


def _has_acl(fd: int) -> bool:
    with suppress(OSError, AttributeError):  # no ACL, or not Linux
        return bool(os.getxattr(fd, "system.posix_acl_access"))
    return False
