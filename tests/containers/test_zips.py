"""Zip archives."""

import zipfile

import pytest
from support import (
    EXAMPLE,
    PLAIN,
    blob,
    cli,
    files_in,
    files_of,
    messages,
    refused,
    shell,
    write,
    write_tree,
    zip_of,
)

import morphfs

TREE = files_of(EXAMPLE)

pytestmark = pytest.mark.usefixtures("one_date")


def test_a_zip_follows_the_rules_for_tars(saved, tmp_path):
    root = write_tree(
        tmp_path / "z", {f"t/{path}": data for path, data in TREE.items()} | {"t/é": "x"}
    )
    shell("cd $1; ln -s é t/link; ln -s ../.. t/out; mkdir __MACOSX; zip -qry ../a.jar .", root)
    assert files_of(tmp_path / "a.jar", problems=(said := [])) == TREE | {"é": b"x", "link": b"x"}
    assert [problem.place for problem in said] == ["t/out"]
    two = saved(zip_of([("a/ir", PLAIN), ("b/ir", blob()), ("../c", "")]))
    refused(two, "several distributions.*leads outside")
    assert morphfs.open(two, "member=a").meta.definition_count() == 1
    refused(tmp_path / "a.jar", "more than 5 entries", "max_entries=5")


def test_a_zip_from_windows_has_backslashes(saved):
    members = [(zipfile.ZipInfo(path.replace("/", "\\")), data) for path, data in TREE.items()]
    for member, _ in members:
        member.create_system = 0
    assert files_of(saved(zip_of(members))) == TREE


def test_zips_that_are_refused_or_doubted(saved, tmp_path):
    data = zip_of([("ir", PLAIN)], zipfile.ZIP_STORED)
    shell("cd $1; zip -q -P secret e.zip $2", tmp_path, write(tmp_path / "ir", PLAIN).name)
    refused(tmp_path / "e.zip", "ir: it is encrypted")
    refused(saved(data[:-30]), "damaged or truncated zip")
    refused(saved(data.replace(b"acme", b"acne")), "ir: damaged.*CRC")
    refused(saved(zip_of([("ir", PLAIN)], zipfile.ZIP_BZIP2)), "not deflate")
    assert "comes before it" in messages(saved(data + data))[0]
    assert "follows its end" in messages(saved(data + b"text"))[0]


def test_a_zip_is_written_reproducibly(tmp_path, monkeypatch):
    for name, zone in (("a.zip", "UTC"), ("b.zip", "Asia/Tokyo")):
        monkeypatch.setenv("TZ", zone)
        assert cli("export", EXAMPLE, tmp_path / name).returncode == 0
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    shell("cd $1; unzip -q a.zip -d t", tmp_path)
    assert files_in(tmp_path / "t") == files_of(EXAMPLE)
