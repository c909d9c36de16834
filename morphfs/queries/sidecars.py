"""How sidecars fit their model."""

from morphfs.formats.v4.spelling import DIST
from morphfs.ir.sidecars import Subject


def full_name(subject: Subject) -> str:
    module = f"{DIST.package(subject.package)}:{DIST.path(subject.module)}"
    return DIST.fqname(subject.fqname) if subject.sort else module
