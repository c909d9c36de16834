"""What a source is, where its first bytes would mislead."""

import gzip
import json

import pytest
from support import PLAIN, blob, cli, files_of, package, tar_of, value, write_tree, zip_of

import morphfs
from morphfs.syntax.table import YAML

pytestmark = pytest.mark.usefixtures("one_date")

SCRIPTS = [
    b'#!/bin/sh\nexec java -jar "$0"\n',
    b"#!/bin/sh\n" + b"# licence\n" * 999,
    b"MZ",
    bytes(600),
]


def count(source):
    return morphfs.open(source).meta.definition_count()


def test_text_with_the_magic_of_a_tar_is_text(saved):
    def text(padding):
        return json.dumps(blob({"f": value(doc="x" * padding + "mustard")}))

    assert count(saved(text(257 - text(0).index("ustar")))) == 1


@pytest.mark.parametrize("name", ["BZh91AY&SY", "PK\3\4", "P*M\x18", "{", "# a"])
def test_a_tar_may_start_with_any_name(saved, name):
    assert count(saved(tar_of([(name, "x"), ("ir", PLAIN), ("z", zip_of([("a", "")]))]))) == 1


@pytest.mark.parametrize("script", SCRIPTS, ids=len)
def test_a_zip_is_known_by_its_end(saved, script):
    jar = script + zip_of([("ir", PLAIN)])
    assert [count(saved(data)) for data in (jar, gzip.compress(jar), tar_of([("a", jar)]))] == [
        1
    ] * 3
    assert b"acme/shop" in cli("info", "-", input=jar, text=False).stdout


@pytest.mark.parametrize("write", [json.dumps, YAML.write_file])
def test_a_blob_in_an_archive_is_found_whatever_comes_first_in_it(saved, write):
    late = {"$meta": {"note": "x" * 5000}, **PLAIN, "formatVersion": "4.1.0"}
    assert count(saved(tar_of([("ir", write(late)), ("other", {"a": 1})]))) == 1


def test_other_json_that_has_a_distribution_is_a_resource(saved):
    other = {"name": "web", "publish": {"distribution": {"to": "all"}}}
    assert "package.json" in files_of(saved(tar_of([("ir", PLAIN), ("package.json", other)])))


def test_a_package_beside_another_tools_format_json(tmp_path):
    assert count(write_tree(tmp_path / "p", package() | {"format.json": {"indent": 2}})) == 1


def test_a_tree_in_yaml_that_was_made_of_a_package(tmp_path):
    source = morphfs.open(write_tree(tmp_path / "p", package()))
    morphfs.export(source, tmp_path / "out", "layout=doctree,syntax=yaml")
    assert morphfs.diff(source, morphfs.open(tmp_path / "out")).bump == "none"
