"""Upstream's public models and the worked examples, where MORPHFS_CORPUS names them."""

import json
import re

import pytest
from support import blob, documents_of, files_in, files_of

import morphfs

COMPILER_MADE = ["edge/morphir-ir.json", "shop/morphir-ir.json"] + [
    f"public/{name}.json" for name in ("lcr.v3", "greeting.v3", "rentals.v1", "rentals.v2")
]


@pytest.mark.parametrize("layout", ["dist", "doctree"])
@pytest.mark.parametrize("name", ["edge", "shop"])
def test_worked_examples(corpus, name, layout):
    documents = documents_of(corpus / name / "morphir-ir.json", f"layout={layout}")
    documents.get("format.json", {}).pop("created", None)
    expected = json.loads((corpus / name / f"expected.{layout}.json").read_text())
    in_order = lambda files: {path: json.dumps(file) for path, file in files.items()}  # noqa: E731
    assert in_order(documents) == in_order(expected)


def test_formats_1_and_2_give_the_same_tree(corpus, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    assert files_of(corpus / "public/rentals.v1.json") == files_of(
        corpus / "public/rentals.v2.json"
    )


def test_every_file_mounts_and_reads(corpus, mount):
    for source in [*corpus.glob("public/*.json"), *corpus.glob("*/morphir-ir.json")]:
        files = files_in(mount(source))
        assert files == files_of(source)
        assert all(json.loads(data)["formatVersion"] == "4.0.0" for data in files.values())
        assert source.name != "lcr.v3.json" or sum(".value." in path for path in files) == 635


@pytest.mark.parametrize("name", COMPILER_MADE)
def test_compiler_output_is_clean_and_survives_every_form(corpus, name, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    source = corpus / name
    assert morphfs.check(morphfs.open(source)) == []
    expected = files_of(source, "inferred_types")
    for form, layout in [
        ("a", "dist"),
        ("b", "doctree"),
        ("c.tar.zst", "dist"),
        ("d.json", "dist"),
    ]:
        morphfs.export(morphfs.open(source), tmp_path / form, f"inferred_types,layout={layout}")
        source = tmp_path / form
    assert files_of(source, "inferred_types") == expected


def test_the_specifications_examples_come_back_in_their_shape(corpus, saved):
    text = (corpus.parent / "distribution-spec.md").read_text()
    examples = re.findall(r"File: `\S+\.(type|value)\.json`\s+```json(.*?)```", text, re.DOTALL)
    assert len(examples) == 4
    for sort, example in examples:
        file = json.loads(example)
        role, kind = ("def", "Library") if "def" in file else ("spec", "Specs")
        source = saved(blob(modules={"m": {f"{sort}s": {file["name"]: file[role]}}}, kind=kind))
        shown = documents_of(source)[f"pkg/acme/shop/m/{sort}s/{file['name']}.{sort}.json"]
        assert ("$meta" in shown) == ('"..."' in example)
        assert shown[role] == (file[role] if role == "spec" else {"access": "Public"} | file[role])
