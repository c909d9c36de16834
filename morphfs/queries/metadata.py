"""The `$meta` at the root of a format 4.1 blob, which the model holds as a resource."""

from contextlib import suppress

from morphfs.errors import DecodeError
from morphfs.ir.distribution import METADATA, Distribution, resource_at
from morphfs.plain import JsonObject
from morphfs.syntax.encoding import to_utf8
from morphfs.syntax.jsontext import loads_exactly


def metadata_of(distribution: Distribution) -> JsonObject | None:
    if METADATA in distribution.meta.resources:
        with suppress(DecodeError):
            metadata = loads_exactly(to_utf8(resource_at(distribution, METADATA)))
            return metadata if isinstance(metadata, dict) else None
    return None
