"""A Classic blob: one document, indexed but not parsed."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from morphfs.containers.snapshot import Room, snapshot_of
from morphfs.errors import Problem
from morphfs.formats import envelope, payloads
from morphfs.formats.outline import OUTLINE_LEVELS, OutlineReader
from morphfs.ir.definitions import Definition, Undecodable
from morphfs.ir.distribution import METADATA, Key
from morphfs.ir.stored import StoredDistribution
from morphfs.options import Options
from morphfs.plain import Buffer
from morphfs.sources import sniff
from morphfs.syntax import jsontext
from morphfs.syntax.encoding import encoding_of, utf8_chunks
from morphfs.syntax.shallow import parse_top, text_of
from morphfs.syntax.table import JSON


class Blob(StoredDistribution):
    def __init__(
        self,
        data: Buffer,
        resources: Mapping[str, Buffer],
        options: Options,
        version: str | None = None,
    ) -> None:
        syntax, reader = sniff.syntax_of_blob(data), OutlineReader()
        self._has_end_marker = syntax is JSON
        if syntax is JSON and encoding_of(data) == "utf-8":
            deque(utf8_chunks(data), maxlen=0)  # the index skips over text without checking it
        else:
            data = snapshot_of(syntax.as_json(data), Room(options))
        root = parse_top(data, OUTLINE_LEVELS)
        if envelope.is_envelope(root):
            data = snapshot_of(envelope.expanded(root, reader.warner("the blob")), Room(options))
            root = parse_top(data, OUTLINE_LEVELS)
        meta, self._payloads = reader.blob(root, version)
        self._resources = dict(resources)
        if payloads.has_metadata(meta.format_version) and "$meta" in root:
            if METADATA in resources:
                reader.problems.append(
                    Problem("warning", METADATA, "left out, for the blob's $meta")
                )
            exact = jsontext.loads_exactly(bytes(parse_top(data, 1)["$meta"]))
            self._resources[METADATA] = jsontext.dumps(exact)
        self.meta = replace(meta, resources=tuple(self._resources), problems=reader.problems)

    def raw(self, key: Key | str) -> Buffer:
        if isinstance(key, str):
            return self._resources[key]
        return text_of(self._payloads[key.package, key.version, key.module][key.sort][key.name])

    def decode(self, key: Key) -> Definition | Undecodable:
        role = self.meta.role_of(key)
        return payloads.decode(self.raw(key), key.sort, role, self.meta.format_version)

    def given_up(self, key: Key, error: Exception) -> Undecodable:
        return payloads.undecodable(self.raw(key), self.meta.role_of(key), error)

    def torn_files(self) -> Mapping[str, str]:
        """YAML that was cut short mostly still parses, but its last definition does not decode."""
        torn = {}
        for package in () if self._has_end_marker else self.meta.packages:
            last = {key.sort: key for m in package.modules[-1:] for key in package.keys_of(m)}
            for key in last.values():
                if isinstance(content := self.decode(key), Undecodable):
                    torn[str(key.fqname)] = f"it may be cut short here: {content.error}"
        return torn
