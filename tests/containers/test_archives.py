import bz2
import gzip
import lzma
import tarfile
from tarfile import CHRTYPE, DIRTYPE, FIFOTYPE, LNKTYPE, SYMTYPE

import pytest
import zstandard
from support import (
    EXAMPLE,
    PLAIN,
    blob,
    files_and_warnings,
    files_of,
    shell,
    tar_of,
    value,
    write,
    write_tree,
    zip_of,
)

import morphfs

TREE = files_of(EXAMPLE)


def many_frames(data):
    skippable = b"\x5a\x2a\x4d\x18\x03\0\0\0abc"
    frames = [zstandard.compress(data[at : at + 5000]) for at in range(0, len(data), 5000)]
    return skippable + skippable.join(frames) + skippable


def two_gzip_members(data):
    return gzip.compress(data[:100]) + gzip.compress(data[100:])


CODECS = [
    gzip.compress,
    two_gzip_members,
    lzma.compress,
    bz2.compress,
    zstandard.compress,
    many_frames,
]


@pytest.mark.parametrize("compress", CODECS)
def test_compression_is_told_by_content(saved, compress, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    assert files_of(saved(compress(tar_of(TREE.items())))) == TREE
    assert files_of(saved(compress(EXAMPLE.read_bytes()))) == files_of(EXAMPLE)


@pytest.mark.parametrize("compress", CODECS)
def test_a_truncated_stream_is_refused(saved, compress):
    with pytest.raises(morphfs.MorphfsError, match="truncated"):
        morphfs.open(saved(compress(tar_of(TREE.items()))[:-2]))


@pytest.mark.parametrize("format", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
@pytest.mark.parametrize("prefix", ["", "./", "pkg/.morphir-dist/", "é" * 120 + "/v1/"])
def test_a_tree_is_found_inside_any_folders(saved, prefix, format):
    members = [(prefix + path, data) for path, data in TREE.items()]
    assert files_of(saved(tar_of(members, format))) == TREE


@pytest.mark.parametrize("flags", ["--format=v7", "--format=ustar", "--sparse", "--format=pax -S"])
def test_what_gnu_tar_makes(tmp_path, flags):
    root = write_tree(tmp_path / "tree", TREE)
    shell(f"truncate -s 1M $1/holes; echo end >> $1/holes; tar {flags} -C $1 -cf $1.tar .", root)
    assert files_of(tmp_path / "tree.tar") == TREE | {"holes": bytes(2**20) + b"end\n"}


def test_links_duplicates_and_clutter(saved):
    extras = [
        ("docs", DIRTYPE, ""),
        ("docs/a", "first"),
        ("hard", LNKTYPE, "./docs/a"),
        ("docs/a", "last"),
        ("soft", SYMTYPE, "docs/../docs/a"),
        ("manual", SYMTYPE, "docs"),
        ("._format.json", "fork"),
        ("pkg/.DS_Store", "clutter"),
    ]
    files = files_of(saved(tar_of([*TREE.items(), *extras])), problems=(problems := []))
    assert files == TREE | {
        "docs/a": b"last",
        "hard": b"first",
        "soft": b"last",
        "manual/a": b"last",
    }
    assert problems == []


def test_nothing_outside_the_tree_is_exposed(saved, tmp_path):
    secret = write(tmp_path / "secret", "secret")
    odd = [
        (str(tmp_path / "absolute"), "x"),
        ("t/../../up", "x"),
        ("t/absolute-link", SYMTYPE, str(secret)),
        ("t/up-link", SYMTYPE, "../beside"),
        ("t/hard", LNKTYPE, str(secret)),
        ("t/loop", SYMTYPE, "loop"),
        ("t/device", CHRTYPE, ""),
        ("t/pipe", FIFOTYPE, ""),
    ]
    members = [("beside", "x"), *((f"t/{path}", data) for path, data in TREE.items()), *odd]
    assert files_of(saved(tar_of(members)), problems=(problems := [])) == TREE
    places = ["the archive", *(name for name, *_ in odd)]
    assert sorted(problem.place for problem in problems) == sorted(places)


def test_files_beside_a_blob_are_resources_in_every_layout(saved):
    members = [
        ("p/ir", blob({"f": value()})),
        ("p/README", "hi"),
        ("p/morphir.json", "{}"),
    ]
    source = saved(tar_of(members))
    for layout in ("dist", "doctree", "elm"):
        files = files_of(source, f"layout={layout}", problems := [])
        assert files["README"] == b"hi" and "ir" not in files
        assert (files["morphir.json"] == b"{}") == (layout != "elm") == (problems == [])


def test_several_distributions_need_a_choice(saved):
    members = [("old/ir.json", blob()), *((f"new/d/{path}", data) for path, data in TREE.items())]
    source = saved(tar_of(members))
    with pytest.raises(morphfs.MorphfsError, match=r"several.*new/d/, old/ir.json.*member=PATH"):
        morphfs.open(source)
    for member in ("new", "./new/d/", "new/d/format.json"):
        assert files_of(source, f"member={member}") == TREE
    assert morphfs.open(source, "member=old/ir.json").meta.package.name == "acme/shop"
    with pytest.raises(morphfs.MorphfsError, match="no distribution at member other"):
        morphfs.open(source, "member=other")


def test_a_tar_without_a_distribution_says_what_it_holds(saved):
    with pytest.raises(morphfs.MorphfsError, match=r"no distribution.*manifest\.json, layer"):
        morphfs.open(saved(tar_of([("manifest.json", [{"Layers": []}]), ("layer", "")])))


def test_a_damaged_tar_is_not_taken_for_a_shorter_one(saved):
    data = tar_of([("format.json", TREE["format.json"]), ("a", "a"), ("b", "b")])
    for length in (700, 1024, 1100, 2048):
        with pytest.raises(morphfs.MorphfsError, match=f"truncated tar.*byte {length}"):
            morphfs.open(saved(data[:length]))
    with pytest.raises(morphfs.MorphfsError, match="byte 1024: bad checksum"):
        morphfs.open(saved(data[:1024] + b"Z" + data[1025:]))


def test_an_incremental_gnu_tar(tmp_path):
    root = write_tree(tmp_path / "tree", TREE)
    shell("touch -ad 2020-01-01 $1/format.json; tar -C $1 -g $1.snar -cf $1.tar .", root)
    assert files_of(tmp_path / "tree.tar", problems=(problems := [])) == TREE and problems == []


def test_when_everything_is_skipped_the_error_says_why(saved):
    with pytest.raises(morphfs.MorphfsError, match=r"no files .*leads outside.*and 20 more"):
        morphfs.open(saved(tar_of((f"../{path}", data) for path, data in TREE.items())))


def test_another_tools_manifest_does_not_hide_a_blob(saved):
    source = saved(tar_of([("manifest.json", {"formatVersion": 1}), ("ir.json", blob())]))
    assert morphfs.open(source).meta.package.name == "acme/shop"


@pytest.mark.parametrize("pack", [tar_of, zip_of])
def test_a_slash_before_every_name_is_dropped(saved, pack):
    members = [("/m/ir", PLAIN), ("//m/note", "x"), ("/m/../out", "x")]
    files, warnings = files_and_warnings(saved(pack(members)))
    assert files["note"] == b"x" and "out" not in files
    assert ["/ at the start" in warnings[0], "leads outside" in warnings[1]] == [True, True]


def test_a_hard_link_among_absolute_names(saved):
    members = [("/ir", PLAIN), ("/a", "x"), ("/b", b"1", "/a")]
    assert files_of(saved(tar_of(members)))["b"] == b"x"
