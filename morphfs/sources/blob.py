"""A Classic blob: one JSON document, indexed but not parsed."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from morphfs.containers.snapshot import snapshot_of
from morphfs.formats import payloads
from morphfs.formats.outline import OutlineReader
from morphfs.ir.definitions import Definition, Undecodable
from morphfs.ir.distribution import Key
from morphfs.ir.stored import StoredDistribution
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.syntax.encoding import encoding_of, utf8_chunks
from morphfs.syntax.shallow import text_of


class Blob(StoredDistribution):
    def __init__(self, data: Buffer, resources: Mapping[str, Buffer], options: Options) -> None:
        if encoding_of(data) == "utf-8":
            deque(utf8_chunks(data), maxlen=0)  # the index skips over text without checking it
        else:
            data = snapshot_of(utf8_chunks(data), options)
        reader = OutlineReader()
        meta, self._payloads = reader.blob(data)
        self._resources = resources
        self.meta = replace(meta, resources=tuple(resources), problems=reader.problems)

    def raw(self, key: Key | str) -> Buffer:
        if isinstance(key, str):
            return self._resources[key]
        return text_of(self._payloads[key.package, key.version, key.module][key.sort][key.name])

    def decode(self, key: Key) -> Definition | Undecodable:
        role = self.meta.role_of(key)
        return payloads.decode(self.raw(key), key.sort, role, self.meta.format_version)

    def given_up(self, key: Key, error: Exception) -> Undecodable:
        return payloads.undecodable(self.raw(key), self.meta.role_of(key), error)
