"""What a release exported opens, whole. The files in data/release-* are never made again.

Those of 0.1.0 are `morphfs export` of the example at commit dc95d63, in each layout and form.
Those of 0.2.0 are the same at commit 7c6ae93, in the forms that it introduced.
"""

import tarfile

import pytest
from support import ROOT, cli, files_in, files_of

RELEASE = ROOT / "tests/data/release-0.1.0"
LATER_RELEASE = ROOT / "tests/data/release-0.2.0"
LAYOUTS = ("dist", "doctree")
FORMS = ["blob.json"] + [
    layout + suffix for layout in LAYOUTS for suffix in ("", ".tar", ".tar.gz", ".tar.zst")
]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("form", FORMS)
def test_each_form_shows_the_tree_that_the_release_wrote(form, layout, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "946684800")
    files = files_of(RELEASE / form, f"layout={layout}", problems=(problems := []))
    assert files == files_in(RELEASE / layout) and problems == []


@pytest.mark.parametrize("form", FORMS)
def test_each_form_decodes_to_the_same_model(form, tmp_path):
    assert cli("export", RELEASE / form, tmp_path / "blob.json").returncode == 0
    assert (tmp_path / "blob.json").read_bytes() == (RELEASE / "blob.json").read_bytes()
    assert "17 definitions, 0 errors, 0 warnings" in cli("check", RELEASE / form).stdout


@pytest.mark.parametrize(
    "form", ["dist.zip", "doctree-yaml.tar.zst", "blob.yaml", "format-3.json", "xref.tar.gz"]
)
def test_each_later_form_holds_the_same_model(form, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "946684800")
    files = files_of(LATER_RELEASE / form, problems=(problems := []))
    model = {path: data for path, data in files.items() if not path.startswith(("xref/", "tags"))}
    assert model == files_in(RELEASE / "dist") and problems == []


def test_an_index_is_kept_as_it_was_written():
    with tarfile.open(LATER_RELEASE / "xref.tar.gz") as archive:
        stored = {m.name: archive.extractfile(m).read() for m in archive if m.isfile()}
    assert "tags" in stored and files_of(LATER_RELEASE / "xref.tar.gz") == stored
