"""Finding the distribution among files, and reporting what lies outside it."""

import re
from tarfile import SYMTYPE

import pytest
from support import EXAMPLE, MAIN, blob, files_and_warnings, files_of, tar_of, value, write_tree

import morphfs

TREE = files_of(EXAMPLE)


@pytest.mark.parametrize("inside", [TREE, {"ir": blob()}], ids=["tree", "blob"])
def test_files_outside_the_distribution_are_reported_once(saved, inside):
    outside = [("dd", "x"), ("link", SYMTYPE, "dd"), *((f"e/{n}", "x") for n in range(6))]
    source = saved(tar_of([*((f"d/{path}", data) for path, data in inside.items()), *outside]))
    files, [warning] = files_and_warnings(source)
    assert "dd" not in files and re.search("outside d/.*dd, e/0, .* and 3 more", warning)
    assert files_and_warnings(source, "member=d")[1] == []


def test_a_file_without_a_name_is_reported(saved):
    files, [warning] = files_and_warnings(saved(tar_of([*TREE.items(), (".", "lost")])))
    assert files == TREE and "no name" in warning


@pytest.mark.parametrize("inner", [".morphir-dist/", "out/v1/"])
@pytest.mark.parametrize("has_manifest", [True, False])
def test_a_tree_whose_definitions_lie_deeper_points_there(saved, tmp_path, inner, has_manifest):
    files = {inner + p: data for p, data in TREE.items() if has_manifest or p != "format.json"}
    files["format.json"] = TREE["format.json"]
    root = write_tree(tmp_path / "tree", files)
    with pytest.raises(morphfs.MorphfsError, match=f"no definitions.*use {root}/{inner}$"):
        morphfs.open(root)
    tar = saved(tar_of((f"top/{path}", data) for path, data in files.items()))
    with pytest.raises(morphfs.MorphfsError, match=f"no definitions.*member=top/{inner}$"):
        morphfs.open(tar)
    count = morphfs.open(EXAMPLE).meta.definition_count()
    assert morphfs.open(tar, f"member=top/{inner}").meta.definition_count() == count


@pytest.mark.parametrize("stray", ["main/values/f.value.json", f"{MAIN}/f.value.yaml"])
def test_a_tree_with_only_stray_definitions_names_one(tmp_path, stray):
    root = write_tree(tmp_path / "tree", {"format.json": TREE["format.json"], stray: "{}"})
    with pytest.raises(morphfs.MorphfsError, match=f"no definitions.*{stray}"):
        morphfs.open(root)


def test_an_empty_tree_points_to_a_blob_in_it(tmp_path):
    files = {"format.json": TREE["format.json"], "out/ir": blob({"f": value()})}
    _, [warning] = files_and_warnings(write_tree(tmp_path / "tree", files))
    assert warning.startswith("out/ir: ") and "no definitions" in warning


@pytest.mark.parametrize("name", ["out", "out.tar"])
@pytest.mark.parametrize("modules", [{}, {"main": {}}])
def test_an_export_of_an_empty_package_opens(saved, tmp_path, name, modules):
    source = saved(tar_of([("ir", blob(modules=modules)), ("web/module.json", "{}")]))
    morphfs.export(morphfs.open(source), tmp_path / name)
    assert files_and_warnings(tmp_path / name) == (files_of(source), [])
