"""max_size counts what text expands to, while it expands."""

import json

import pytest
from support import (
    EXAMPLE,
    MAIN,
    MORPHFS,
    PLAIN,
    blob,
    documents_of,
    enveloped,
    files_of,
    refused,
    shell,
    tar_of,
    value,
    write_tree,
    zip_of,
)

import morphfs
from morphfs.syntax.table import YAML

NAMES = [{"$name": "a"}] * 300_000
BOMB = value({"List": NAMES})


def bombed(document):
    return enveloped(document, names={"a": "x" * 1024})


def tree_with(saved, path, **members):
    files = documents_of(saved(PLAIN), "layout=doctree")
    return files | {path: bombed(files[path] | members)}


def deep_and_wide():
    metadata = [0] * 600_000
    for _ in range(240):
        metadata = [metadata]
    return PLAIN | {"formatVersion": "4.1.0", "$meta": {"a": metadata}}


BOMBS = {
    "blob": lambda saved: saved(bombed(blob({"f": BOMB}))),
    "definition": lambda saved: tree_with(saved, f"{MAIN}/f.value.json", **{"def": BOMB}),
    "module": lambda saved: tree_with(saved, f"{MAIN}/module.json", values={"g": BOMB}),
    "manifest": lambda saved: tree_with(saved, "manifest.json", dependencies=NAMES),
    "indentation": lambda saved: saved(deep_and_wide()),
}


@pytest.mark.slow
@pytest.mark.parametrize("place", BOMBS)
def test_300_megabytes_are_stopped_within_a_cap_on_memory(saved, tmp_path, place):
    made = BOMBS[place](saved)
    source = write_tree(tmp_path / "t", made) if isinstance(made, dict) else made
    said = shell(
        'ulimit -v 300000; "$@" 2>&1 || true', *MORPHFS, "check", source, "-o", "max_size=8M"
    )
    assert "max_size" in said and "Traceback" not in said


@pytest.mark.parametrize("pack", [bytes, lambda text: tar_of([("ir", text)])], ids=["alone", "tar"])
@pytest.mark.parametrize("syntax", ["utf-16", "yaml"])
def test_a_conversion_counts_with_what_it_is_made_from(saved, syntax, pack):
    document = blob({"f": value(doc="x" * 100_000)})
    text = YAML.write_file(document) if syntax == "yaml" else json.dumps(document).encode(syntax)
    source = saved(pack(text))
    refused(source, "max_size", f"max_size={len(pack(text)) + 90_000}")
    assert morphfs.open(source, f"max_size={len(pack(text)) + 110_000}").meta.package.modules


def test_what_has_been_freed_does_not_count(saved):
    text = YAML.write_file(enveloped(blob({"f": value(doc="x" * 100_000)})))
    source = saved(zip_of([("ir", text)], 0))  # four layers of that size, but two at a time
    assert morphfs.open(source, "max_size=210000").meta.package.modules


def test_the_files_of_a_tree_expand_one_at_a_time(tmp_path):
    files = files_of(EXAMPLE, "layout=doctree,syntax=yaml")
    sizes = list(map(len, files.values()))
    tree = morphfs.open(write_tree(tmp_path / "t", files), f"max_size={sum(sizes) + max(sizes)}")
    assert morphfs.check(tree) == morphfs.check(tree) == []
