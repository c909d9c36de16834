"""Files that look like parts of a tree. Its readers and its writers must agree on which do."""

import re

from morphfs.formats.v4.spelling import TREE_SPELLINGS
from morphfs.plain import Buffer
from morphfs.syntax.encoding import opening_of

MANIFEST_SIZE = 2**20
ROOT_MANIFESTS = {spelling.root_manifest: spelling for spelling in TREE_SPELLINGS.values()}

_DEFINITIONS = re.compile(
    r"\.(type|value)\.(json|ya?ml|ion)$|(^|/)pkg/.*/module\.(json|ya?ml|ion)$"
)


def is_like_a_definition(path: str) -> bool:
    return _DEFINITIONS.search(path) is not None


def is_like_a_root_manifest(data: Buffer) -> bool:
    """Many tools have a manifest.json; this tells a tree's or a package's from theirs."""
    text = opening_of(data, MANIFEST_SIZE)
    has_version = "formatVersion" in text and re.search(r"\Wpackage(Name)?\W", text)
    return bool(has_version or _states_a_kind(text) or _names_a_payload(text))


def is_like_a_trees_manifest(data: Buffer) -> bool:
    text = opening_of(data, MANIFEST_SIZE)
    return _states_a_kind(text) or (is_like_a_root_manifest(data) and not _names_a_payload(text))


def _states_a_kind(text: str) -> bool:
    return bool(re.search(r"distribution\W+(Library|Specs|Application)|\bionVersion", text))


def _names_a_payload(text: str) -> bool:
    return bool(re.search(r'"ir"\s*:\s*\{', text)) and '"payload"' in text
