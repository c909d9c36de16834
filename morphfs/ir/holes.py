"""Why a definition is unfinished."""

from msgspec import field

from morphfs.ir.names import FQName
from morphfs.ir.node import Variant
from morphfs.ir.types import Type


class Reason(Variant, frozen=True):
    pass


class UnresolvedReference(Reason, frozen=True):
    target: FQName


class DeletedDuringRefactor(Reason, frozen=True):
    tx_id: str = field(name="tx-id")


class TypeMismatch(Reason, frozen=True):
    expected: str
    found: str


class Incompleteness(Variant, frozen=True):
    pass


class Draft(Incompleteness, frozen=True):
    pass


class Hole(Incompleteness, frozen=True):
    reason: Reason
    partial_body: Type | None = None
