import json
import os

import pytest
from support import EXAMPLE, INT, MAIN, alias, documents_of, files_of, value, write_tree

import morphfs

FORMAT = {"formatVersion": "4.0.0", "distribution": "Library", "package": "acme/shop"}


def node(name, payload, role="def"):
    return {"formatVersion": "4.0.0", "name": name, role: payload}


def test_a_tree_in_the_layout_asked_for_is_served_byte_for_byte(tmp_path):
    files = {
        "format.json": json.dumps(FORMAT).encode(),
        "pkg/elsewhere/module.json": b'{"module": "main", "values": ["f"], "$meta": {}}',
        "pkg/elsewhere/values/f.value.json": b"not even JSON",
        "morphir.toml": b"[project]",
    }
    root = write_tree(tmp_path / "tree", files)
    assert files_of(root) == files
    converted = files_of(root, "layout=doctree")
    assert converted["morphir.toml"] == b"[project]"
    assert json.loads(converted[f"{MAIN}/f.value.json"])["def"] == "not even JSON"


def test_a_version_that_is_asked_for_reaches_a_stored_tree(tmp_path):
    root = write_tree(
        tmp_path / "tree", {"format.json": FORMAT | {"created": "2020-02-02T00:00:00Z"}}
    )
    manifest = documents_of(root, "version=2.0.0")["format.json"]
    assert (manifest["version"], manifest["created"]) == ("2.0.0", "2020-02-02T00:00:00Z")


@pytest.mark.parametrize("layout", ["dist", "doctree"])
@pytest.mark.parametrize(
    "missing", [("format", "manifest"), ("module",), ("format", "manifest", "module")]
)
def test_missing_manifests_are_generated(tmp_path, layout, missing):
    whole = files_of(EXAMPLE, f"layout={layout}")
    kept = {p: data for p, data in whole.items() if not os.path.basename(p).startswith(missing)}
    files = files_of(write_tree(tmp_path / "tree", kept), f"layout={layout}")
    assert files.keys() == whole.keys() and kept.items() <= files.items()
    for path in whole.keys() - kept.keys():
        made, original = json.loads(files[path]), json.loads(whole[path])
        for member in ("package", "distribution", "path"):
            assert made.get(member) == original.get(member)
        assert sorted(made.get("values", [])) == sorted(original.get("values", []))


def test_inline_definitions_and_older_member_names(tmp_path):
    files = {
        "format.json": {"formatVersion": "4.0.0-draft", "packageName": "acme/shop"},
        f"{MAIN}/module.json": {"module": "main", "doc": ["a", "b"], "types": {"t": alias()}},
        "deps/acme/tax/1.2.0/rates/values/vat.value.json": node("vat", {"output": INT}, "spec"),
    }
    documents = documents_of(write_tree(tmp_path / "tree", files), "layout=doctree")
    assert documents[f"{MAIN}/t.type.json"]["def"] == alias()
    assert documents[f"{MAIN}/module.json"]["doc"] == "a\nb"
    assert documents["deps/acme/tax/@1.2.0/rates/vat.value.json"]["spec"] == {"output": INT}


def test_a_document_tree_with_format_3_payloads(tmp_path):
    payload = {
        "access": "Private",
        "value": {"doc": "", "value": ["TypeAliasDefinition", [], ["Unit", {}]]},
    }
    files = {
        "manifest.json": {**FORMAT, "formatVersion": "3.1.0", "pathBudget": 4000},
        f"{MAIN}/module.json": {"formatVersion": "3.1.0", "path": "main", "types": ["order-ID"]},
        f"{MAIN}/order-_id.type.json": {
            "formatVersion": "3.1.0",
            "name": "order-ID",
            "def": payload,
        },
    }
    documents = documents_of(write_tree(tmp_path / "tree", files))
    assert documents[f"{MAIN}/types/order-(id).type.json"]["def"] == {
        "access": "Private",
        "TypeAliasDefinition": {"body": {"Unit": {}}},
    }


@pytest.mark.parametrize(
    ("name", "profile"), [("manifest.yml", "end in .yaml"), ("manifest.ion", "Ion.*migrate")]
)
def test_other_profiles_are_refused_by_name(tmp_path, name, profile):
    with pytest.raises(morphfs.MorphfsError, match=profile):
        morphfs.open(write_tree(tmp_path / "tree", {name: "formatVersion: 4"}))


def test_links_in_a_directory_stay_inside_it(tmp_path):
    root = write_tree(tmp_path / "tree", {"format.json": FORMAT, "a": "inside", "../b": "outside"})
    for name, target in {"rel": "a", "abs": root / "a", "out": "../b", "dir": tmp_path}.items():
        (root / name).symlink_to(target)
    os.mkfifo(root / "pipe")
    files = files_of(root, problems=(problems := []))
    assert files.keys() == {"format.json", "a", "rel", "abs"} and files["abs"] == b"inside"
    assert {problem.place for problem in problems} == {"out", "dir", "pipe"}


def test_an_open_distribution_does_not_see_later_changes(tmp_path):
    files = {"format.json": FORMAT, f"{MAIN}/values/f.value.json": node("f", value(doc="old"))}
    distribution = morphfs.open(write_tree(tmp_path / "tree", files))
    (tmp_path / "tree" / MAIN / "values/f.value.json").write_text("")
    assert distribution.content(morphfs.Key("acme/shop", "main", "value", "f")).doc == "old"
