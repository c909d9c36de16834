"""diff, show, and git's use of show."""

import json
import os
import pty
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from strategies import Generator, InMemory, distributions
from support import EXAMPLE, INT, MORPHFS, alias, blob, cli, files_of, refusal, shell, value, write

import morphfs
from morphfs.ir.node import Node, members_of, walk
from morphfs.ir.types import Expression
from morphfs.sources.blob import Blob

HERE = "acme/shop:main#"
FLOAT = "morphir/SDK:basics#float"


def private(definition):
    return {"Private": definition["Public"]}


def custom(access="Public", **constructors):
    return {"Public": {"CustomTypeDefinition": {"access": access, "constructors": constructors}}}


def function(parameter, result):
    return {"Function": {"parameterType": parameter, "returnType": result}}


def record(**fields):
    return {"Record": {"fields": fields}}


def module(access="Public", **members):
    return blob(modules={"main": {access: members}})


def application(**entries):
    listed = {name: {"target": f"{HERE}f", "kind": "job"} | more for name, more in entries.items()}
    return blob({"f": value()}, kind="Application", entryPoints=listed)


def exposing(inner, *, by=None):
    types = {"inner": private(alias(inner)), "outer": private(alias([f"{HERE}inner", INT]))}
    return blob({"f": by or value(inputs={"x": f"{HERE}outer"})}, types)


def depending(**values):
    return blob(dependencies={"tax": {"modules": {"m": {"values": values}}}})


CURRIED = {"ExpressionBody": {"outputType": function(INT, INT), "body": "g"}}
IN_BODY = value(
    {"LetDefinition": {"x": {"def": {"outputType": f"{HERE}inner", "body": 1}, "in": 1}}}
)
LOCATED = {"Unit": {"attributes": {"source": {"line": 1}, "inferredType": INT}}}

BUMPS = {
    "value removed": (blob({"f": value()}), blob(), "major"),
    "made private": (blob({"f": value()}), blob({"f": private(value())}), "major"),
    "input's type": (*(blob({"f": value(inputs={"x": t})}) for t in (INT, FLOAT)), "major"),
    "inputs swapped": (
        *(blob({"f": value(inputs=i)}) for i in ({"a": INT, "b": FLOAT}, {"b": FLOAT, "a": INT})),
        "major",
    ),
    "variables merged": (*(blob({"f": value(inputs={"x": "a", "y": v})}) for v in "ba"), "major"),
    "constrained": (*(blob({"f": value(inputs={"x": v})}) for v in ("a", "number")), "major"),
    "alias": (*(blob(types={"t": alias(t)}) for t in (INT, FLOAT)), "major"),
    "constructor added": (
        blob(types={"t": custom(a=[])}),
        blob(types={"t": custom(a=[], b=[])}),
        "major",
    ),
    "constructors hidden": (
        *(blob(types={"t": custom(x, a=[])}) for x in ("Public", "Private")),
        "major",
    ),
    "exposed alias": (exposing(INT), exposing(FLOAT), "major"),
    "module made private": (module(), module("Private"), "major"),
    "entry point removed": (application(go={}), application(), "major"),
    "entry point's kind": (application(go={}), application(go={"kind": "main"}), "major"),
    "private, then undecodable": (blob({"f": private(value())}), blob({"f": {"No": 2}}), "major"),
    "undecodable": (blob({"f": {"No": 1}}), blob({"f": {"No": 2}}), "major"),
    "value added": (blob(), blob({"f": value()}), "minor"),
    "made public": (blob({"f": private(value())}), blob({"f": value()}), "minor"),
    "constructors shown": (
        *(blob(types={"t": custom(x, a=[])}) for x in ("Private", "Public")),
        "minor",
    ),
    "module made public": (module("Private"), module(), "minor"),
    "entry point added": (application(), application(go={}), "minor"),
    "body": (blob({"f": value(1)}), blob({"f": value(2)}), "patch"),
    "sign of zero": (blob({"f": value(0.0)}), blob({"f": value(-0.0)}), "patch"),
    "doc": (blob({"f": value()}), blob({"f": value(doc="new")}), "patch"),
    "module's doc": (module(), module(doc="new"), "patch"),
    "private removed": (blob({"f": private(value())}), blob(), "patch"),
    "in a private module": (module("Private", values={"f": value()}), module("Private"), "patch"),
    "names": (*(blob({"f": value(inputs={n: n})}) for n in "ab"), "patch"),
    "input for lambda": (blob({"f": value(inputs={"x": INT})}), blob({"f": CURRIED}), "patch"),
    "hidden constructor": (
        *(blob(types={"t": custom("Private", **{c: []})}) for c in "ab"),
        "patch",
    ),
    "alias in a body": (exposing(INT, by=IN_BODY), exposing(FLOAT, by=IN_BODY), "patch"),
    "dependency removed": (depending(vat={"output": INT}), blob(), "patch"),
    "in a dependency": (depending(vat={"output": INT}), depending(), "patch"),
    "entry point's doc": (application(go={}), application(go={"doc": "new"}), "patch"),
    "order": (
        blob({"f": value(record(a=1, b=2)), "g": value()}, {"t": custom(a=[], b=[])}),
        blob({"g": value(), "f": value(record(b=2, a=1))}, {"t": custom(b=[], a=[])}),
        "none",
    ),
    "positions": (blob({"f": value({"Unit": {}})}), blob({"f": value(LOCATED)}), "none"),
    "the same undecodable": (blob({"f": {"No": 1}}), blob({"f": {"No": 1}}), "none"),
}


@pytest.mark.parametrize("case", BUMPS)
def test_bumps(saved, case):
    *sides, expected = BUMPS[case]
    bump, changes = morphfs.diff(*(morphfs.open(saved(side)) for side in sides))
    assert (bump, len(changes)) == (expected, expected != "none")


@given(
    distributions(), st.sampled_from(["t", "t.json", "t.tar"]), st.sampled_from(["dist", "doctree"])
)
def test_a_distribution_equals_each_of_its_exports(original, name, layout):
    with tempfile.TemporaryDirectory() as scratch:
        morphfs.export(original, Path(scratch, name), f"layout={layout}")
        assert morphfs.diff(original, morphfs.open(Path(scratch, name))) == ("none", [])


def with_replaced(item, old, new):
    if item is old:
        return new
    if isinstance(item, Node):
        members = {m.name: getattr(item, m.name) for m in members_of(type(item))}
        return msgspec.structs.replace(item, **with_replaced(members, old, new))
    if type(item) is tuple:
        return tuple(with_replaced(part, old, new) for part in item)
    if type(item) is dict:
        return {name: with_replaced(part, old, new) for name, part in item.items()}
    return item


def bare(definition):
    def without_attributes(members):
        return {name: member for name, member in members.items() if name != "attributes"}

    return json.loads(json.dumps(morphfs.to_json(definition)), object_hook=without_attributes)


@given(distributions(), st.randoms(use_true_random=True))
def test_every_generated_edit_is_found(original, random):
    places = [
        (key, node) for key, content in original.contents.items() for node in walk(content.node)
    ]
    places = [(key, node) for key, node in places if isinstance(node, Expression)]
    assume(places)
    key, old = random.choice(places)
    member = random.choice(members_of(type(old)) or [None])
    if member and random.random() < 0.7:
        item = Generator(random).instance(member.type, 0)
        new = msgspec.structs.replace(old, **{member.name: item})
    else:
        new = Generator(random).instance(type(old).__base__, 1)
    content = original.contents[key]
    edited = {key: replace(content, node=with_replaced(content.node, old, new))}
    assume(bare(edited[key]) != bare(content))
    (change,) = morphfs.diff(original, InMemory(original.meta, original.contents | edited)).changes
    assert (change.sort, change.change) == (key.sort, "changed")


def test_a_change_reaches_public_users_through_private_ones(saved):
    users = {"helper": private(value(f"{HERE}rate")), "fee": value(f"{HERE}helper"), "far": value()}
    old, new = (saved(blob({"rate": value(n), **users})) for n in (1, 2))
    change = {"sort": "value", "name": f"{HERE}rate", "change": "changed", "bump": "patch"}
    assert json.loads(cli("diff", old, new, "--json").stdout) == {
        "bump": "patch",
        "changes": [change | {"affects": [f"{HERE}fee"]}],
    }
    inlined = saved(blob(users | {"helper": private(value(1))}))
    changes = morphfs.diff(morphfs.open(old), morphfs.open(inlined)).changes
    assert {change.change: change.affects for change in changes}["removed"] == [f"{HERE}fee"]


def test_equal_bytes_are_not_decoded(monkeypatch):
    monkeypatch.setattr(Blob, "decode", None)
    assert morphfs.diff(morphfs.open(EXAMPLE), morphfs.open(EXAMPLE)).bump == "none"


def test_exit_statuses(saved, tmp_path):
    one, two, more = (
        saved(blob(v)) for v in ({"f": value(1)}, {"f": value(2)}, {"f": value(), "g": value()})
    )
    for arguments, expected in [
        ([one, one], 0),
        ([one, two], 1),
        ([one, two, "--allow", "patch"], 0),
        ([one, more, "--allow", "patch"], 1),
        ([one, more, "--allow", "minor"], 0),
        ([more, one, "--allow", "minor"], 1),
        ([one, tmp_path / "missing"], 2),
        ([one, two, "-o", "nonsense"], 2),
    ]:
        assert cli("diff", *arguments).returncode == expected, arguments
    assert "@@" not in cli("diff", one, two, "--stat").stdout


def test_what_prints_alike_in_elm_is_shown_as_json(saved):
    old, new = (saved(blob({"f": value(record(**{name: 1}))})) for name in ("line1", "line-1"))
    lines = [line.split() for line in cli("diff", old, new).stdout.splitlines()]
    assert ["-", '"line1":', "{"] in lines and ["+", '"line-1":', "{"] in lines


@pytest.mark.parametrize(("no_color", "expected"), [("", True), ("1", False)])
def test_colour_on_a_terminal(saved, no_color, expected):
    screen, terminal = pty.openpty()
    command = [*MORPHFS, "diff", *(saved(blob({"f": value(n)})) for n in (1, 2))]
    subprocess.run(command, stdout=terminal, env=os.environ | {"NO_COLOR": no_color})
    shown = os.read(screen, 10_000)
    os.close(screen), os.close(terminal)
    assert (b"\x1b[32m+    2" in shown) is expected and b"+    2" in shown


def test_show_prints_modules_and_definitions():
    pricing = files_of(EXAMPLE, "layout=elm")["src/Example/Lending/Pricing.elm"].decode()
    for name in ("Pricing", "example/lending:pricing"):
        assert cli("show", EXAMPLE, name).stdout == pricing
    rate, employment = cli("show", EXAMPLE, "baseRate", "Retired").stdout.split("\n\n\n")
    assert rate in pricing and employment.startswith("type Employment")
    assert "did you mean" in refusal(cli("show", EXAMPLE, "baseRat"))


def test_every_hunk_in_git_tells_its_module_and_definition(tmp_path):
    def version(edit):
        numbers = [{"Tuple": [n + (edit == n), "x" * 60]} for n in range(8)]
        doc = "".join(f"line {n + (edit == 10 + n)}\n" for n in range(8))
        inputs = {f"argument-{n}": FLOAT if edit == 20 + n else INT for n in range(9)}
        return blob({"first": value(), "table": value(numbers, doc, inputs), "zero": value()})

    edits = [*range(8), *range(10, 18), 20]
    for edit in [None, *edits]:
        write(tmp_path / f"{edit}.json", version(edit))
    write(tmp_path / ".gitattributes", "*.json diff=morphir")
    script = """git init -q; git config diff.morphir.textconv "$1 -m morphfs show"
        git config diff.morphir.cachetextconv true; git config user.name t; git config user.email t
        for edit in ${@:2}; do cp None.json ir.json; git add ir.json; cp $edit.json ir.json
        git diff; done | grep ^@@"""
    headers = shell(script, sys.executable, *edits, cwd=tmp_path).splitlines()
    assert len(headers) == len(edits)
    assert [line for line in headers if not ("Shop.Main" in line and "table" in line)] == []
