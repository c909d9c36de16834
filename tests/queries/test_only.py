"""`-o only=`."""

import pytest
from support import (
    EXAMPLE,
    INT,
    alias,
    blob,
    cli,
    files_in,
    files_of,
    refusal,
    status,
    value,
    write,
    write_tree,
)

import morphfs

HERE = "acme/shop:main#"
SHOP = blob(
    modules={
        "main": {
            "types": {"seen": alias(), "unused": alias()},
            "values": {
                "due": value(
                    {
                        "Reference": {
                            "attributes": {"inferredType": f"{HERE}seen"},
                            "fqname": "tax:m#vat",
                        }
                    }
                ),
                "other": value("fx:m#rate"),
            },
        },
        "empty": {},
    },
    kind="Application",
    dependencies={
        "tax": {"modules": {"m": {"values": {"vat": value(), "duty": value()}}}},
        "fx": {"modules": {"m": {"values": {"rate": value()}}}},
    },
    entryPoints={name: {"target": f"{HERE}{name}", "kind": "job"} for name in ("due", "other")},
)


def kept(source, options, destination):
    assert morphfs.export(morphfs.open(source), destination, options) == []
    result = morphfs.open(destination)
    assert morphfs.check(result) == []
    return result.meta


@pytest.mark.parametrize(
    ("options", "names", "dependencies"),
    [
        ("only=due", "due vat", "tax"),
        ("only=due,inferred_types", "seen due vat", "tax"),
        ("only=due,only=Unused,only=Empty", "unused due vat", "tax"),
        ("only=acme/shop:main", "seen unused due other vat rate", "tax fx"),
    ],
)
def test_it_keeps_what_is_needed_and_no_more(saved, tmp_path, options, names, dependencies):
    meta = kept(saved(SHOP), options, tmp_path / "b.json")
    assert [key.name for key in meta.definitions()] == names.split()
    assert [package.name for package in meta.dependencies] == dependencies.split()
    assert list(meta.entry_points) == [name for name in ("due", "other") if name in names]
    assert len(meta.package.modules) == 1 + ("Empty" in options)


def test_each_rule_of_a_stored_tree_stands_alone_in_format_3(tmp_path):
    tree = write_tree(tmp_path / "tree", files_of(EXAMPLE, "inferred_types"))
    for key in morphfs.open(tree).meta.definitions():
        if key.sort == "value":
            meta = kept(tree, f"only={key.fqname},format=3", tmp_path / f"{key.name}.json")
            assert key in meta.definitions() and meta.definition_count() < 17
    assert kept(tree, "only=baseRate", tmp_path / "cut").definition_count() == 1


def test_a_mount_follows_what_is_needed_and_goes_stale_without_its_name(mount, saved):
    root = mount(source := saved(blob({"f": value(), "g": value()})), "only=f")
    assert not any(root.rglob("g.*"))
    write(source, blob({"f": value(f"{HERE}g"), "g": value(inputs={"x": INT})}))
    assert cli("reload", root).returncode == 0 and files_in(root) == files_of(source)
    write(source, blob({"g": value()}))
    assert "only=f: nothing is named f" in refusal(cli("reload", root))
    assert status(root)["error"] and any(root.rglob("f.*"))
