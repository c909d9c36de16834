"""Writing format 3. scripts/elm-round-trip has Morphir's tools judge it; these need no node."""

import json
import os
import pty
import re
import subprocess

import msgspec
import pytest
from formats.test_quick import agree_on
from hypothesis import assume, given
from hypothesis import strategies as st
from strategies import Generator
from support import EXAMPLE, INT, MORPHFS, ROOT, blob, cli, refusal, value

import morphfs
from morphfs.formats import payloads
from morphfs.formats.classic.writer import Writer
from morphfs.ir import definitions as d
from morphfs.ir.node import members_of
from morphfs.ir.patterns import Pattern
from morphfs.ir.types import Attributes, Type
from morphfs.ir.values import Body, ExpressionBody, Value
from morphfs.syntax.jsontext import dumps

TYPED = {"attributes": {"inferredType": INT}}
UNIT = {"Unit": TYPED}


def without_input_attributes(json_value):
    if isinstance(json_value, dict) and "inputTypes" in json_value:
        return json_value | {"inputTypes": [[n, t] for n, _, t in json_value["inputTypes"]]}
    return json_value


@pytest.mark.parametrize("source", [EXAMPLE, ROOT / "tests/data/tricky/morphir-ir.json"])
def test_it_is_written_as_the_compiler_wrote_it(tmp_path, source):
    morphfs.export(morphfs.open(source), tmp_path / "tree", "inferred_types")
    assert morphfs.export(morphfs.open(tmp_path / "tree"), tmp_path / "b.json", "format=3") == []
    ours, theirs = (
        json.dumps(json.loads(path.read_bytes(), object_hook=without_input_attributes))
        for path in (tmp_path / "b.json", source)
    )
    assert ours == theirs


class Typed(Generator):
    """Only what format 3 can hold."""

    def instance(self, shape, depth):
        if shape is Attributes:
            return Attributes()
        if shape is Body:
            members = members_of(ExpressionBody)
            return ExpressionBody(*(self.instance(member.type, depth - 1) for member in members))
        node = super().instance(shape, depth)
        if isinstance(node, Value | Pattern):
            inferred = Attributes(inferred_type=super().instance(Type, 1))
            return msgspec.structs.replace(node, attributes=inferred)
        return node


@given(
    st.randoms(use_true_random=True),
    st.sampled_from([Body, Body, d.ValueSpecification, d.TypeDefinition, d.TypeSpecification]),
)
def test_what_is_written_reads_back(random, shape):
    generator, writer = Typed(random), Writer()
    generator.leaves[tuple[d.Annotation, ...]] = tuple
    definition = morphfs.Definition(generator.instance(shape, 4), doc=generator.doc())
    text = dumps(writer.definition("f", definition))
    assume(not writer.misfits)
    sort = "value" if shape in (Body, d.ValueSpecification) else "type"
    assert payloads.decode(text, sort, definition.role, "3.0") == definition
    assert shape is not Body or agree_on(text, "3.0")


def test_what_it_cannot_hold_is_refused_with_each_place(saved, tmp_path):
    signature = {"outputType": INT}
    values = {
        "hole": value({"Hole": TYPED | {"reason": {"DeletedDuringRefactor": {"tx-id": "1"}}}}),
        "native": {"NativeBody": signature | {"nativeInfo": {"hint": {"Arithmetic": {}}}}},
        "external": {"ExternalBody": signature | {"externals": []}},
        "document": value({"Literal": TYPED | {"literal": {"DocumentLiteral": 1}}}),
        "a-b": value(UNIT),
        "inner": value({"Variable": TYPED | {"name": "ISO4217"}}),
        "broken": {"No": 1},
        "fine": value(UNIT),
    }
    source = saved(blob(values, kind="Application", entryPoints={}))
    result = cli("export", source, tmp_path / "out.json", "-o", "format=3")
    assert result.returncode == 1 and os.listdir(tmp_path) == [source.name]
    places = re.findall(r"error: (?:value acme/shop:main#)?(.*?): format 3 cannot", result.stderr)
    assert places == ["the blob", *list(values)[:-1]]


def test_a_type_is_never_invented(tmp_path):
    morphfs.export(morphfs.open(EXAMPLE), tmp_path / "tree")
    with pytest.raises(morphfs.MorphfsError, match=r"10 of the definitions.*-o inferred_types"):
        morphfs.export(morphfs.open(tmp_path / "tree"), tmp_path / "b.json", "format=3")
    assert os.listdir(tmp_path) == ["tree"]


def test_what_it_merely_has_no_room_for_is_a_warning(saved, tmp_path):
    located = {"Unit": {"attributes": {"inferredType": INT, "source": {"line": 1}}}}
    annotated = {"m": {"values": {"g": {"annotations": ["p:m#pure"], "output": INT}}}}
    source = saved(blob({"f": value(located)}, dependencies={"p": {"modules": annotated}}))
    problems = morphfs.export(morphfs.open(source), tmp_path / "b.json", "format=3")
    assert [(p.severity, p.message.split()[6]) for p in problems] == [
        ("warning", "annotations"),
        ("warning", "source"),
    ]
    assert morphfs.check(morphfs.open(tmp_path / "b.json")) == []


def test_specifications_need_format_3_1(saved, tmp_path):
    source = morphfs.open(saved(blob({"f": {"output": INT}}, kind="Specs")))
    morphfs.export(source, tmp_path / "b.json", "format=3")
    assert (result := morphfs.open(tmp_path / "b.json")).meta.format_version == "3.1.0"
    assert morphfs.diff(source, result).bump == "none"


@pytest.mark.parametrize("name", ["tree", "b.yaml", "b.tar"])
def test_it_is_only_a_json_blob(tmp_path, name):
    assert ".json" in refusal(cli("export", EXAMPLE, tmp_path / name, "-o", "format=3"))


@pytest.mark.parametrize(("options", "hints"), [("", 1), ("format=4", 0), ("format=3", 0)])
def test_a_terminal_is_told_once_what_morphir_elm_needs(tmp_path, options, hints):
    screen, terminal = pty.openpty()
    subprocess.run(
        [*MORPHFS, "export", EXAMPLE, tmp_path / "b.json", "-o", options], stderr=terminal
    )
    os.write(terminal, b".")
    assert os.read(screen, 10_000).count(b"need -o format=3") == hints
    os.close(screen), os.close(terminal)
    assert cli("export", EXAMPLE, tmp_path / "c.json").stderr == ""
