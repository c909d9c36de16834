"""Spellings from before the formats settled."""

import pytest
from support import blob, documents_of, messages, value

import morphfs

pytestmark = pytest.mark.usefixtures("one_date")


def body_of(source):
    (file,) = (document for path, document in documents_of(source).items() if ".value" in path)
    return file["def"]["value"]["ExpressionBody"]["body"]


def test_older_spellings(saved, tmp_path):
    boxed = saved(blob({"f": value({"Literal": {"IntegerLiteral": {"value": 7, "note": "x"}}})}))
    assert body_of(boxed) == {"Literal": {"literal": {"IntegerLiteral": 7}}}
    assert messages(boxed) == ["unknown member 'note' of a literal is ignored"]

    hole = saved(blob({"f": value({"Hole": {"attributes": {}, "message": "later"}})}))
    morphfs.export(morphfs.open(hole), tmp_path / "again.json")
    for source in (hole, tmp_path / "again.json"):
        assert body_of(source) == {"Hole": {"attributes": {"extensions": {"message": "later"}}}}

    rule = {"inputTypes": [], "outputType": ["Unit", {}], "body": ["Update", {}, ["Unit", {}], []]}
    library = ["library", [["p"]], [], {"modules": [[[["m"]], {"values": [[["f"], rule]]}]]}]
    assert "UpdateRecord" in body_of(saved(library))
    assert morphfs.open(saved(library)).meta.format_version == "1.0.0"
