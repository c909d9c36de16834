"""Format 4.1."""

import json

import pytest
from support import PLAIN, messages

import morphfs

pytestmark = pytest.mark.usefixtures("one_date")


def test_the_metadata_of_format_4_1_goes_through_a_tree_and_back(saved, tmp_path):
    text = json.dumps(PLAIN | {"formatVersion": "4.1.0", "$meta": "META", "extra": 1})
    source = saved(text.replace('"META"', '{"@graph":[0.10]}'))
    assert messages(source) == ["unknown member 'extra' is ignored"]
    morphfs.export(morphfs.open(source), tmp_path / "t")
    assert (tmp_path / "t/meta.json").read_text().split() == [
        "{",
        '"@graph":',
        "[",
        "0.10",
        "]",
        "}",
    ]
    assert morphfs.export(morphfs.open(tmp_path / "t"), tmp_path / "b.json") == []
    text = (tmp_path / "b.json").read_text()
    assert text.startswith('{"formatVersion":"4.1.0"') and '"$meta":{"@graph":[0.10]}' in text
    assert messages(saved(PLAIN | {"$meta": {}})) == ["unknown member '$meta' is ignored"]
