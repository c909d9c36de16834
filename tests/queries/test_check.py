import json

import pytest
from support import EXAMPLE, INT, MAIN, alias, blob, cli, value, write_tree

import morphfs

CUSTOM = {"CustomTypeDefinition": {"access": "Public", "constructors": {"open": []}}}
TAX = {"acme/tax": {"modules": {"m": {"values": {"vat": {"output": INT}}}}}}


def messages(source, severity="error"):
    return [str(p) for p in morphfs.check(morphfs.open(source)) if p.severity == severity]


def test_a_sound_distribution_passes():
    result = cli("check", EXAMPLE)
    assert (result.returncode, result.stdout) == (
        0,
        f"{EXAMPLE}: 17 definitions, 0 errors, 0 warnings\n",
    )


def test_errors_come_with_places_and_status_1(saved):
    result = cli("check", saved(blob({"f": value({"Warp": {}})})), "--json")
    report = json.loads(result.stdout)
    assert (result.returncode, report["errors"], report["warnings"]) == (1, 1, 0)
    assert report["problems"] == [
        {
            "severity": "error",
            "place": "value acme/shop:main#f",
            "message": "cannot be decoded: unknown value 'Warp' at .Public.ExpressionBody.body",
        }
    ]


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("acme/shop:main#f", None),
        ("acme/tax:m#vat", None),
        ("morphir/sdk:list#map", None),
        ({"Constructor": "acme/shop:main#open"}, None),
        ({"Constructor": "acme/shop:main#point"}, None),
        ("acme/shop:main#door", "value acme/shop:main#door, which does not exist"),
        ("acme/tax:m#gst", "value acme/tax:m#gst, which does not exist"),
        (
            {"Constructor": "acme/shop:main#shut"},
            "constructor acme/shop:main#shut, which does not exist",
        ),
        ("other:m#f", "value other:m#f, whose package is not bundled"),
    ],
)
def test_references(saved, body, complaint):
    types = {"door": CUSTOM, "point": alias({"Record": {"x": INT}})}
    found = messages(saved(blob({"f": value(body)}, types, dependencies=TAX)))
    assert found == ([f"value acme/shop:main#f: refers to the {complaint}"] if complaint else [])


def test_entry_points(saved):
    entries = {
        "good": {"target": "acme/shop:main#f", "kind": "main"},
        "odd": {"target": "acme/shop:main#f", "kind": "daemon"},
        "lost": {"target": "acme/shop:main#g", "kind": "job"},
        "bare": {"kind": "job"},
        "short": {"target": "f", "kind": "job"},
    }
    found = messages(saved(blob({"f": value()}, kind="Application", entryPoints=entries)))
    assert [message.split(":")[0].split()[-1] for message in found] == list(entries)[1:]


def test_entry_points_keep_the_keys_that_their_author_wrote(saved, tmp_path):
    keys = ["feedAll", "feed-all", "at dawn", "feed_ID", ""]
    entries = {key: {"target": "acme/shop:main#f", "kind": "job"} for key in keys}
    source = saved(blob({"f": value()}, kind="Application", entryPoints=entries))
    for name, layout in [("a", "dist"), ("b", "doctree"), ("c.json", "dist")]:
        morphfs.export(morphfs.open(source), source := tmp_path / name, f"layout={layout}")
        assert list(morphfs.open(source).meta.entry_points) == keys


@pytest.mark.parametrize(
    ("kind", "right", "wrong"),
    [("Specs", "spec", "def"), ("Library", "def", "spec"), ("Application", "def", "spec")],
)
def test_a_package_under_the_wrong_member(saved, kind, right, wrong):
    source = blob(kind=kind)
    body = source["distribution"][kind]
    body[wrong] = body.pop(right)
    assert messages(saved(source)) == [f"{kind}: has {wrong} where {right} belongs"]


def test_def_where_spec_belongs(saved):
    assert messages(saved(blob({"f": value()}, kind="Specs"))) == [
        "value acme/shop:main#f: has def where spec belongs"
    ]


def test_manifests_that_disagree_with_their_files(tmp_path):
    files = {
        "format.json": {"package": "acme/shop", "version": "1.0", "dependencies": ["x"]},
        f"{MAIN}/module.json": {"path": "main", "values": ["gone", "renamed"]},
        f"{MAIN}/values/extra.value.json": {"name": "extra", "def": value()},
        f"{MAIN}/values/renamed.value.json": {"name": "other", "def": value()},
        "deps/y/@latest/m/module.json": {"path": "m"},
    }
    assert messages(write_tree(tmp_path / "tree", files)) == [
        f"{MAIN}/module.json: lists the value gone, which has no file",
        f"{MAIN}/module.json: does not list the value in {MAIN}/values/extra.value.json",
        "format.json: does not list the dependency y",
        "package acme/shop: version '1.0' is not SemVer 2.0.0",
        "package y: version 'latest' is not SemVer 2.0.0",
        f"{MAIN}/values/renamed.value.json: cannot be decoded: "
        "the file for renamed says that it holds other",
    ]


def test_an_ambiguous_array_is_a_warning(saved):
    source = saved(blob(types={"t": alias(["morphir/sdk:list#list", "a"]), "u": alias([INT, INT])}))
    (warning,) = messages(source, "warning")
    assert "#t:" in warning and warning.endswith("read as a Reference")
