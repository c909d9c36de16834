"""Links in directories and tars."""

from tarfile import SYMTYPE

import pytest
from support import EXAMPLE, files_and_warnings, files_of, tar_of, write_tree

import morphfs

TREE = files_of(EXAMPLE)


@pytest.fixture(params=["directory", "tar"])
def linked(request, tmp_path, saved):
    """The example tree with more files, each holding its own path, and with links."""

    def as_tar(paths, links):
        members = [*TREE.items(), *((path, path) for path in paths)]
        return saved(tar_of(members + [(path, SYMTYPE, to) for path, to in links.items()]))

    def as_directory(paths, links):
        root = write_tree(tmp_path / "tree", TREE | {path: path for path in paths})
        for path, target in links.items():
            (root / path).parent.mkdir(exist_ok=True)
            (root / path).symlink_to(target)
        return root

    return as_tar if request.param == "tar" else as_directory


def test_links_in_linked_directories_are_followed(linked):
    links = {"docs/b": "a", "alias": "docs", "only/links": "../alias", "far": "only"}
    copies = [f"{d}/{name}" for d in ("docs", "alias", "only/links", "far/links") for name in "ab"]
    assert files_and_warnings(linked(["docs/a"], links)) == (
        TREE | dict.fromkeys(copies, b"docs/a"),
        [],
    )


def test_cycles_and_dead_links_are_reported_wherever_they_would_show(linked):
    links = {"a/to-b": "../b", "b/to-a": "../a", "a/dead": "nowhere", "root": "."}
    files, warnings = files_and_warnings(linked(["a/x", "b/y"], links))
    shown = {"a/x", "a/to-b/y", "a/to-b/to-a/x", "b/y", "b/to-a/x", "b/to-a/to-b/y"}
    assert files.keys() - TREE.keys() == shown
    assert {warning.split(":")[0] for warning in warnings} == {
        *("a/to-b/to-a/to-b", "b/to-a/to-b/to-a", "root"),
        *("a/dead", "b/to-a/dead", "a/to-b/to-a/dead"),
    }


@pytest.mark.parametrize("paths", [[], ["d30/x"]])
def test_links_that_multiply_meet_the_limit(linked, paths):
    links = {f"d{level}/{name}": f"../d{level + 1}" for level in range(30) for name in "ab"}
    with pytest.raises(morphfs.MorphfsError, match="more than 500 entries"):
        morphfs.open(linked(paths, links), "max_entries=500")


def test_a_file_that_hides_a_linked_one_is_reported(saved):
    extras = [("docs/a", "linked"), ("alias", SYMTYPE, "docs"), ("alias/a", "own")]
    files, [warning] = files_and_warnings(saved(tar_of([*TREE.items(), *extras])))
    assert files["alias/a"] == b"own" and warning.startswith("alias/a: skipped")
