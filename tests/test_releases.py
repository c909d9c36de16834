"""What a release exported opens, whole. The files in data/release-* are never made again.

Those of 0.1.0 are `morphfs export` of the example at commit dc95d63, in each layout and form.
"""

import pytest
from support import ROOT, cli, files_in, files_of

RELEASE = ROOT / "tests/data/release-0.1.0"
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
