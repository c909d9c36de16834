"""Every byte of a tar or a compressed stream is used, or reported."""

import errno
import gzip
import os
import random
import zlib

import pytest
from support import (
    CODECS,
    EXAMPLE,
    blob,
    cli,
    files_and_warnings,
    files_of,
    shell,
    tar_of,
    value,
    write_tree,
)

import morphfs
from morphfs.options import Options
from morphfs.sources.opening import open_source

TREE = files_of(EXAMPLE)
FIRST, SECOND = (tar_of([*TREE.items()][start::2]) for start in (0, 1))
SHOP = tar_of([("ir", blob({"f": value()}))])
WRAPPERS = {"plain": bytes, **CODECS}


def without_end_marker(tar):
    length = len(tar.rstrip(b"\0"))
    return tar[: length + -length % 512]


@pytest.mark.parametrize("first", WRAPPERS)
@pytest.mark.parametrize("second", WRAPPERS)
def test_joined_tars_are_one_archive(saved, first, second):
    joined = WRAPPERS[first](FIRST) + WRAPPERS[second](SECOND)
    assert files_and_warnings(saved(joined)) == (TREE, [])
    assert files_and_warnings(saved(gzip.compress(joined))) == (TREE, [])


def test_empty_tars_and_odd_padding_join_too(saved):
    assert files_and_warnings(saved(tar_of([]) + FIRST + bytes(7) + SECOND + tar_of([]))) == (
        TREE,
        [],
    )


@pytest.mark.parametrize(
    ("second", "cause"),
    [(SECOND[:300], "truncated tar"), (SECOND[:600], "truncated tar"), (b"Z" + SECOND[1:], "bad")],
    ids=["in a header", "in a file", "checksum"],
)
def test_a_broken_second_tar_is_an_error(saved, second, cause):
    with pytest.raises(morphfs.MorphfsError, match=cause):
        morphfs.open(saved(FIRST + second))


@pytest.mark.parametrize("extra", [b"x", b"signature\n" * 200, gzip.compress(b"notes")], ids=len)
def test_other_data_after_the_end_marker_is_reported(saved, extra):
    files, [warning] = files_and_warnings(saved(FIRST + SECOND + extra))
    assert files == TREE
    assert f"from byte {len(FIRST + SECOND)} on ({len(extra)} in all)" in warning


def test_a_lone_zero_block_is_reported_and_ends_nothing(saved):
    first = without_end_marker(FIRST)
    files, [warning] = files_and_warnings(saved(first + bytes(512) + SECOND))
    assert files == TREE and f"lone zero block at byte {len(first)}" in warning
    source = open_source(str(saved(without_end_marker(SHOP) + bytes(512))), Options())
    assert source.doubt is None and "lone zero" in source.distribution.meta.problems[0].message


def test_a_wiped_header_is_not_taken_for_the_end(saved):
    tar = tar_of(TREE.items())
    start = tar.rindex(b"pkg/example/lending/pricing/values/")
    with pytest.raises(morphfs.MorphfsError, match=f"lone zero block at byte {start}"):
        morphfs.open(saved(tar[:start] + bytes(512) + tar[start + 512 :]))


@pytest.mark.parametrize("zeros", [0, 100])
@pytest.mark.parametrize("tar", [SHOP, tar_of(TREE.items())], ids=["blob", "tree"])
def test_a_whole_distribution_needs_no_end_marker(saved, tar, zeros):
    source = open_source(str(saved(without_end_marker(tar) + bytes(zeros))), Options())
    [warning] = source.distribution.meta.problems
    assert "before its end marker" in source.doubt and source.doubt in warning.message
    intact = open_source(str(saved(tar)), Options())
    assert (
        intact.doubt is None
        and intact.distribution.meta.package == source.distribution.meta.package
    )


@pytest.mark.parametrize("lost", ["format.json", "pricing/module.json", "base-rate.value.json"])
def test_a_tree_with_a_gap_needs_its_end_marker(saved, lost):
    tar = tar_of(item for item in TREE.items() if not item[0].endswith(lost))
    assert morphfs.open(saved(tar)).meta.package.modules
    with pytest.raises(morphfs.MorphfsError, match=r"truncated tar.*lacks"):
        morphfs.open(saved(without_end_marker(tar)))


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("zeros", [1, 4, 3 * 2**20])
def test_zero_padding_is_silent(saved, codec, zeros):
    parts = (CODECS[codec](tar) + bytes(zeros) for tar in (FIRST, SECOND))
    assert files_and_warnings(saved(b"".join(parts))) == (TREE, [])


@pytest.mark.parametrize("flag", ["-z", "-J", "-j", "--zstd"])
def test_what_bsdtar_pads_for_a_pipe(tmp_path, flag):
    shell(f"bsdtar -C $1 -c {flag} -f - . | cat >$1.tar", write_tree(tmp_path / "tree", TREE))
    assert files_and_warnings(tmp_path / "tree.tar") == (TREE, [])


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("content", [SHOP, EXAMPLE.read_bytes()], ids=["tar", "blob"])
def test_text_after_compressed_data_is_reported(saved, codec, content, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    packed = CODECS[codec](content) + bytes(3)
    for wrap in (bytes, gzip.compress):
        files, [warning] = files_and_warnings(saved(wrap(packed + b"the end\n")))
        assert files == files_of(saved(content))
        assert codec in warning and f"from byte {len(packed)} on (8 in all)" in warning


@pytest.mark.parametrize("codec", CODECS)
def test_a_broken_later_member_is_an_error(saved, codec):
    first, second = CODECS[codec](FIRST), CODECS[codec](SECOND)
    for length in (1, 3, 5, 11):
        cause = f"truncated {codec} data, after {len(FIRST)} unpacked"
        with pytest.raises(morphfs.MorphfsError, match=cause):
            morphfs.open(saved(first + second[:length]))
    with pytest.raises(morphfs.MorphfsError, match=f"damaged {codec} .* byte {len(first)}:"):
        morphfs.open(saved(first + second[:-3] + bytes([second[-3] ^ 1]) + second[-2:]))


def test_a_truncated_stream_says_how_much_was_unpacked(saved):
    cut = gzip.compress(b"{" + random.Random(0).randbytes(2**18).hex().encode() * 5)[:-100_000]
    count = len(zlib.decompressobj(31).decompress(cut))
    with pytest.raises(morphfs.MorphfsError, match=f"after {count} unpacked"):
        morphfs.open(saved(cut))


def test_padding_and_joined_parts_count_against_the_size_limit(saved):
    padded = gzip.compress(gzip.compress(SHOP) + bytes(2**21))
    joined = SHOP + gzip.compress(tar_of([("zeros", bytes(2**20 - 12_000))]))
    for source in (padded, joined):
        assert morphfs.open(saved(source), "max_size=3M").meta.definition_count() == 1
        with pytest.raises(morphfs.MorphfsError, match="more than 1,048,576 bytes"):
            morphfs.open(saved(source), "max_size=1M")


def test_joined_tars_share_the_limit_on_entries(saved):
    with pytest.raises(morphfs.MorphfsError, match="more than 3 entries"):
        morphfs.open(saved(SHOP * 4), "max_entries=3")


def test_a_copy_that_the_kernel_gives_up_is_finished(saved, monkeypatch):
    def copy_a_little(source, destination, _):
        if os.lseek(source, 0, os.SEEK_CUR):
            raise OSError(errno.EXDEV, "another file system")
        return os.write(destination, os.read(source, 100))

    monkeypatch.setattr(os, "copy_file_range", copy_a_little)
    assert files_and_warnings(saved(FIRST + SECOND)) == (TREE, [])


def test_standard_input_is_read_from_where_it_stands(saved):
    with open(saved(b"header" + SHOP), "rb", buffering=0) as file:
        file.seek(len(b"header"))
        assert "acme/shop" in cli("info", "-", stdin=file).stdout
