"""Our tar reader against `tarfile` and GNU tar."""

import io
import os
import random
import resource
import tarfile
from tarfile import DIRTYPE, FIFOTYPE, GNU_FORMAT, LNKTYPE, SYMTYPE, USTAR_FORMAT

import pytest
from support import blob, cli, files_in, shell, tar_of, write_tree

from morphfs import MorphfsError
from morphfs.containers.snapshot import Room
from morphfs.containers.tar.archive import list_tar
from morphfs.options import Options

LONG = "é" * 40 + "/" + "n" * 90
WRITERS = [
    *(f"tar --format={name}" for name in ("v7", "ustar", "oldgnu", "gnu", "pax")),
    *(f"tar --format={name} -S" for name in ("oldgnu", "gnu")),
    *(f"tar --format=pax -S --sparse-version={version}" for version in ("0.0", "0.1", "1.0")),
    *(f"tar --format={name} -V label" for name in ("gnu", "pax")),
    "tar --format=pax --pax-option=comment=global",
    "tar --format=gnu -G",
    "tar --format=pax -G",
    "tar -b1",
    *(f"bsdtar --format={name}" for name in ("v7", "ustar", "gnutar", "pax", "paxr")),
]


def ours(data, **limits):
    listing = list_tar(memoryview(data), Room(Options(**limits)))
    files = listing.below("", 10_000)
    assert listing.problems == [] and listing.doubt is None
    return {path: bytes(content) for path, content in files.items()}


def by_tarfile(data):
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        members = [m for m in archive if m.isreg() or m.islnk() or m.issym()]
        return {os.path.normpath(m.name): archive.extractfile(m).read() for m in members}


def by_gnu_tar(data, tmp_path):
    (tmp_path / "given.tar").write_bytes(data)
    shell("mkdir out; tar -C out -xf given.tar; chmod -R u+rwX out", cwd=tmp_path)
    return files_in(tmp_path / "out")


def patched(tar, offset, field, signed=False):
    """With `field` at `offset`, and that header's checksum made right again."""
    data, start = bytearray(tar), offset - offset % 512
    data[offset : offset + len(field)] = field
    data[start + 148 : start + 156] = b" " * 8
    total = sum(byte - 256 * (signed and byte > 127) for byte in data[start : start + 512])
    data[start + 148 : start + 156] = b"%06o\0 " % total
    return bytes(data)


def with_records(records, content=b"abc", flag=b"x"):
    lines = (f"{len(key) + len(value) + 7:04} {key}={value}\n" for key, value in records.items())
    return patched(tar_of([("pax", "".join(lines)), ("a", content)], USTAR_FORMAT), 156, flag)


@pytest.mark.parametrize("writer", WRITERS)
def test_what_real_tars_write(tmp_path, writer):
    name = "short" if "v7" in writer else LONG
    files = {"empty": "", "d/block": "x" * 512, name: "long"}
    if not writer.startswith("bsdtar"):  # which complains of such a name
        files["d/\udcff"] = "not UTF-8"
    root = write_tree(tmp_path / "tree", files)
    os.link(root / "d/block", root / "hard")
    (root / "soft").symlink_to("empty" if "ustar" in writer else name)
    for path, regions in {"holes": 30, "only-a-hole": 0, f"{name}-h": 2}.items():
        with open(root / path, "wb") as file:
            for region in range(regions):
                file.seek(region * 2**14 + 5000)
                file.write(b"region %d" % region)
            file.truncate(2**19 + 1)
    os.link(root / "holes", root / "same-holes")
    shell(f"LC_ALL=C.UTF-8 {writer} -C tree -cf made.tar .", cwd=tmp_path)
    data = (tmp_path / "made.tar").read_bytes()
    assert ours(data) == files_in(root) == by_gnu_tar(data, tmp_path)
    # tarfile takes an incremental archive's times for folders, and misnames long sparse files.
    if not writer.endswith(("gnu -G", "=0.1", "=1.0")):
        assert ours(data) == by_tarfile(data)


PLAIN = tar_of([("a", "abc"), ("b", "")], GNU_FORMAT)
RARE = {
    "base-256 size": patched(PLAIN, 124, b"\x80" + (3).to_bytes(11)),
    "size among spaces": patched(PLAIN, 124, b"          3 "),
    "size without an end": patched(PLAIN, 124, b"000000000003"),
    "signed checksum": patched(PLAIN, 0, "é".encode(), signed=True),
    "sum past 65521": tar_of([("\udcff" * 155 + "/" + "\udcff" * 100, "x")], USTAR_FORMAT),
    "contiguous file": patched(PLAIN, 156, b"7"),
    "v7 directory": patched(tar_of([("d", DIRTYPE, ""), ("d/a", "x")]), 156, b"\0"),
    "directory with a size": patched(tar_of([("d", DIRTYPE, ""), ("a", "x")]), 124, b"00000001000"),
    "long hard link": tar_of([(LONG, "x"), (f"{LONG}2", LNKTYPE, LONG)], GNU_FORMAT),
    "pax size": patched(with_records({"size": "3"}), 1024 + 124, b"0" * 11),
    "pax name with a newline": with_records({"path": "x\n9 y=z"}),
    "global name": with_records({"path": "everyone"}, flag=b"g"),
    "Solaris pax": with_records({"path": "sun"}, flag=b"X"),
}


@pytest.mark.parametrize("case", RARE)
def test_rare_headers(tmp_path, case):
    files = ours(RARE[case])
    assert files and files == by_tarfile(RARE[case]) == by_gnu_tar(RARE[case], tmp_path)


def sparse(regions, size=10):
    return with_records({"GNU.sparse.size": str(size), "GNU.sparse.map": regions})


VERSION_1 = {"GNU.sparse.major": "1", "GNU.sparse.minor": "0", "GNU.sparse.realsize": "9"}
BROKEN = {
    "'-1' is not a size": patched(PLAIN, 124, b"-1\0"),
    "'1e3' is not a size": with_records({"size": "1e3"}),
    "truncated tar": patched(PLAIN, 124, b"\x80" + b"\xff" * 11),
    "malformed pax record": with_records({"path": "b"}).replace(b"0012 path", b"0000 path"),
    "followed by no member": with_records({"path": "b"})[:1024] + bytes(1024),
    "stops at byte 1024": with_records({"path": "b"})[:1024],
    "does not fit its data": sparse("0,4"),
    "out of order": sparse("5,2,0,1"),
    "incomplete sparse map": with_records(VERSION_1, b"2\n0\n1\n"),
    "unknown version": with_records(VERSION_1 | {"GNU.sparse.major": "2"}),
    "max_size": sparse("0,3", 2**70),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_broken_headers_are_refused(cause):
    with pytest.raises(MorphfsError, match=cause):
        ours(BROKEN[cause])


def test_a_cut_anywhere_is_noticed():
    members = [(LONG, random.Random(0).randbytes(600)), ("s", SYMTYPE, LONG), ("p", FIFOTYPE, "")]
    data = tar_of(members)
    boundaries = [member.offset for member in tarfile.open(fileobj=io.BytesIO(data))]  # noqa: SIM115
    for length in range(1, len(data.rstrip(b"\0"))):
        if length in boundaries:
            assert list_tar(memoryview(data[:length]), Room(Options())).doubt
        else:
            with pytest.raises(MorphfsError, match="truncated tar"):
                list_tar(memoryview(data[:length]), Room(Options()))


def test_sparse_files_do_not_use_up_descriptors(saved):
    records = {"GNU.sparse.size": "10", "GNU.sparse.map": "2,3"}
    parts = [with_records(records | {"path": str(number)}) for number in range(100)]
    source = saved(b"".join([tar_of([("ir", blob())]), *parts]))
    cap = lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (50, 50))  # noqa: E731
    assert "acme/shop" in cli("info", source, preexec_fn=cap).stdout
