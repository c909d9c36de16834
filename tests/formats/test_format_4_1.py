"""Format 4.1."""

import json

import pytest
from support import INT, PLAIN, alias, blob, cli, enveloped, files_of, messages, value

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


def linked(fact):
    return {"@context": ["./terms.jsonld", {"a": None}], "facts": {"rate": fact, "$name": "x"}}


def library(fact):
    declared = {"Reference": {"attributes": linked(fact), "fqname": INT}}
    pattern = {"WildcardPattern": {"attributes": {"facts": {}}}}
    body = {"Lambda": {"attributes": linked("b"), "pattern": pattern, "body": 1}}
    return blob({"f": value(body)}, {"t": alias(declared)})


def specs(fact):
    own = {"entries": ["acme/shop:main#user-ID"], **linked(fact)}
    value = {"attributes": linked("b"), "annotations": own, "output": INT}
    opaque = {"OpaqueTypeSpecification": {"annotations": {"entries": ["publicApi"], **linked("c")}}}
    return blob({"f": value}, {"t": opaque}, kind="Specs")


def on_a_module(fact):
    module = {"annotations": linked(fact), "values": {"f": {"output": INT}}}
    return blob(modules={"main": module}, kind="Specs")


def at_the_root(fact):
    return PLAIN | {"formatVersion": "4.1.0", "$meta": {"@graph": [linked(fact)]}}


def facts_in(text):
    found = []

    def collect(members):
        found.extend(repr((key, members[key])) for key in ("facts", "@context") if key in members)
        return members

    json.loads(text, object_hook=collect, parse_float=str)
    return sorted(found)


@pytest.mark.parametrize("model", [library, specs, on_a_module])
def test_facts_go_through_every_form(saved, tmp_path, model):
    text = json.dumps(model("NUMBER") | {"formatVersion": "4.1.0"}).replace('"NUMBER"', "0.10")
    source = original = morphfs.open(saved(text))
    forms = [("a", ""), ("b", "layout=doctree"), ("c.zip", "layout=doctree,syntax=yaml")]
    for name, options in [*forms, ("d.yaml", ""), ("e.json", "")]:
        assert morphfs.export(source, tmp_path / name, options) == []
        source = morphfs.open(tmp_path / name)
        assert morphfs.diff(original, source).bump == "none"
    assert source.meta.format_version == "4.1.0"
    assert facts_in((tmp_path / "e.json").read_text()) == facts_in(text)


@pytest.mark.parametrize("model", [library, specs, on_a_module, at_the_root])
def test_a_change_of_facts_is_a_patch_that_shows(saved, model):
    lines = cli("diff", saved(model("old")), saved(model("new"))).stdout.splitlines()
    assert lines[-1] == "bump: patch" and "facts" in lines[1] and "body" not in lines[2]
    assert ["+", '"rate":', '"new",'] in [line.split() for line in lines]


@pytest.mark.parametrize("model", [specs, on_a_module])
def test_format_3_says_that_it_leaves_them_out(saved, tmp_path, model):
    said = morphfs.export(morphfs.open(saved(model(1))), tmp_path / "a.json", "format=3")
    assert any("facts and contexts" in problem.message for problem in said)


def test_an_envelope_leaves_facts_alone(saved):
    plain = library({"$name": "a"})
    assert files_of(saved(enveloped(plain, names={"a": "b"}))) == files_of(saved(plain))


@pytest.mark.parametrize("model", [on_a_module, at_the_root])
def test_deep_facts_are_compared(saved, model):
    deep = json.dumps(model("HERE")).replace('"HERE"', "[" * 900 + "]" * 900)
    assert morphfs.diff(morphfs.open(saved(model(1))), morphfs.open(saved(deep))).bump == "patch"
