"""Whatever goes wrong with one definition stays with that definition."""

import json
import sys
import threading
from itertools import product

import pytest
from support import EXAMPLE, INT, MAIN, files_in, rule_table, value, write_tree

import morphfs
from morphfs.formats import payloads
from morphfs.formats.classic import quick as classic_quick
from morphfs.formats.elm.value_printer import ValuePrinter
from morphfs.formats.v4.writer import Writer
from morphfs.ir.node import Variant, members_of

VARIANTS = [tag for family in Variant.__subclasses__() for tag in family.__subclasses__()]
VARIANTS += [tag for family in VARIANTS for tag in family.__subclasses__()]
UNIT, WILDCARD = ["Unit", {}], ["WildcardPattern", {}]
DESTINATIONS = [
    ("t", "dist"),
    ("t", "doctree"),
    ("t", "elm"),
    ("t.tar", "dist"),
    ("t.json", "dist"),
]


def classic_positions(node):
    def rule(body, output=UNIT):
        return "value", {"inputTypes": [], "outputType": output, "body": body}

    yield from [("type", node), ("value", node), rule(node), rule(UNIT, node)]
    yield rule(["Unit", node])
    yield rule(["Literal", {}, node])
    yield rule(["Lambda", {}, node, UNIT])
    yield rule(["LetDefinition", {}, ["x"], node, UNIT])
    yield "type", ["CustomTypeSpecification", [], [[["c"], [[["x"], node]]]]]


def v4_positions(node):
    yield from [("type", node), ("value", node), ("value", value(node))]
    yield "value", {"output": node}
    yield "value", {"output": INT, "annotations": [node]}
    yield "value", value({"Unit": {"attributes": {"inferredType": node}}})
    yield "value", value({"Literal": node})
    yield "value", value({"Lambda": {"pattern": node, "body": 1}})
    yield "value", value({"Hole": {"reason": node}})
    yield "value", {"IncompleteBody": {"incompleteness": node}}
    yield "value", {"NativeBody": {"outputType": INT, "nativeInfo": {"hint": node}}}


def spellings_of(variant):
    tag, names = variant.__name__, [member.encode_name for member in members_of(variant)]
    for filler, arity in product([{}, ["x"], UNIT, WILDCARD], range(5)):
        yield [tag, *[filler] * arity]
        yield [tag, {}, *[filler] * arity]
        yield {tag: [filler] * arity}
        yield {tag: dict.fromkeys(names[:arity], filler)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("version", "positions"), [("3.0", classic_positions), ("4.0", v4_positions)]
)
def test_every_tag_with_every_arity_in_every_position_is_read_or_explained(version, positions):
    outcomes = set()
    for variant in VARIANTS:
        for sort, payload in (found for node in spellings_of(variant) for found in positions(node)):
            content = payloads.decode(json.dumps(payload).encode(), sort, "def", version)
            outcomes.add(type(content))
            if isinstance(content, morphfs.Definition):
                assert morphfs.to_json(content, "inferred_types"), payload
            else:
                assert "internal error" not in content.error, payload
    assert outcomes == {morphfs.Definition, morphfs.Undecodable}


def failing_on(monkeypatch, owner, name, is_victim):
    genuine = getattr(owner, name)

    def sabotaged(*arguments):
        if is_victim(arguments):
            raise IndexError("oops")
        return genuine(*arguments)

    monkeypatch.setattr(owner, name, sabotaged)


@pytest.mark.parametrize("stage", ["reading", "printing"])
@pytest.mark.parametrize(("name", "layout"), DESTINATIONS)
def test_a_fault_of_ours_costs_one_definition(monkeypatch, tmp_path, stage, name, layout):
    steps = {
        "reading": [(payloads, "read_definition"), (classic_quick, "Definition")],
        "printing": [(Writer, "payload"), (ValuePrinter, "declaration")],
    }
    for owner, function in steps[stage]:
        failing_on(monkeypatch, owner, function, lambda arguments: "0.031" in repr(arguments))
    (problem,) = morphfs.export(morphfs.open(EXAMPLE), tmp_path / name, f"layout={layout}")
    assert problem.place == "value example/lending:pricing#base-rate"
    assert problem.message == "cannot be decoded: internal error: IndexError: oops"
    written = b"".join(files_in(tmp_path).values())
    assert b"0.43" in written and (b"0.031" in written or layout == "elm")


@pytest.mark.parametrize("name", ["t", "t.json"])
def test_what_is_too_deep_to_write_keeps_its_stored_payload(saved, tmp_path, name):
    deep = "[" * 5000 + "7" + "]" * 5000
    file = json.dumps({"name": "f", "def": value("HERE")}).replace('"HERE"', deep)
    files = {"manifest.json": {"package": "acme/shop"}, f"{MAIN}/f.value.json": file}
    source = morphfs.open(write_tree(tmp_path / "source", files))
    (tmp_path / "out").mkdir()
    (problem,) = morphfs.export(source, tmp_path / "out" / name)
    written = b"".join(files_in(tmp_path / "out").values())
    assert "nested more" in problem.message and deep.encode() in written
    assert b'{"name": "f"' not in written


def test_format_3_has_no_holes():
    rule = {"inputTypes": [], "outputType": UNIT, "body": ["Hole", {}, ["x"], None]}
    content = payloads.decode(json.dumps(rule).encode(), "value", "def", "3.0")
    assert content.error == "unknown value 'Hole' at .body"


@pytest.mark.parametrize("layout", ["dist", "elm"])
def test_a_shortage_is_never_taken_for_the_content_of_a_file(monkeypatch, saved, tmp_path, layout):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    deep = morphfs.open(saved(rule_table(1, 2000)))
    sys.setrecursionlimit(1000)  # since Python 3.12, the first deep work raises it for good
    with monkeypatch.context() as short, pytest.raises(morphfs.MorphfsError, match="no room for a"):
        short.setattr(threading.Thread, "start", refuse)
        morphfs.export(deep, tmp_path / "out", f"layout={layout}")
    assert morphfs.export(deep, tmp_path / "out", f"layout={layout}") == []
