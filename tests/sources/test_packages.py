"""Packages: a manifest with digests around a blob."""

import json

import pytest
from support import PLAIN, files_of, messages, package, refused, tar_of, write, write_tree, zip_of

pytestmark = pytest.mark.usefixtures("one_date")


def test_a_package_as_a_folder_or_an_archive(saved, tmp_path):
    inside = [(f"shop-2/{path}", content) for path, content in package().items()]
    for source in (
        write_tree(tmp_path / "p", package()),
        saved(zip_of(inside)),
        saved(tar_of(inside)),
    ):
        files = files_of(source)
        assert json.loads(files["format.json"])["version"] == "2.0.0" and messages(source) == []
        assert files.keys() == files_of(saved(PLAIN)).keys() | {"README", "manifest.json"}
    assert files_of(write_tree(tmp_path / "exported", files)) == files


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"content": {"README": "sha256:00"}}, "README does not match its digest"),
        ({"content": {"README": "md5:00"}}, "does not start with sha256:"),
        ({"content": {"gone": "sha256:00"}}, "names gone, which is not a file of the package"),
        ({"content": {"../outside.json": "sha256:00"}}, "leads outside the package"),
        ({"path": "ir/../../outside.json"}, "leads outside the package"),
        ({"path": "/etc/hostname"}, "leads outside the package"),
        ({"path": "link"}, "names link, which is not a file of the package"),
    ],
)
def test_packages_that_are_refused(tmp_path, changes, cause):
    folder = write_tree(tmp_path / "p", package(**changes))
    (folder / "link").symlink_to(write(tmp_path / "outside.json", PLAIN))
    refused(folder, f"manifest.json: .*{cause}")
