"""Whatever is exported, from any form to any form, opens again and equals its source."""

import hashlib
import tempfile
from dataclasses import replace
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st
from strategies import distributions
from support import PLAIN, as_bytes, tar_of, write, write_tree

import morphfs
from morphfs.ir.distribution import resource_at

LAYOUTS = ["layout=dist", "layout=doctree", "layout=doctree,syntax=yaml", "xref"]
FORMS = [
    (name, layout) for name in ("d", "d.tar", "d.tgz", "d.tzst", "d.zip") for layout in LAYOUTS
]
FORMS += [("b.json", ""), ("b.yaml", "")] * 3
OTHER_ROOT = {"formatVersion": 4, "distribution": "Specs", "package": "other"}
# Resources that look like parts of some other form.
DECOYS = {
    **dict.fromkeys(
        ("format.json", "manifest.json", "manifest.yaml", "in/format.json"), OTHER_ROOT
    ),
    **dict.fromkeys(("morphir-ir.json", "morphir.json", ".morphir/out/morphir-ir.json"), PLAIN),
    **dict.fromkeys(("pkg/x/module.json", "pkg/x/module.yaml", "deps/x/f.value.yaml"), "{"),
    **dict.fromkeys(
        ("pkg/x/values/f.value.json", "f.type.json", "manifest.ion", "BZh91AY&SY"), "x"
    ),
    "inner.tar": tar_of([("ir", PLAIN)]),
}


def as_package(original, decoys, folder):
    folder.mkdir()
    morphfs.export(original, folder / "ir.json")
    digest = hashlib.sha256((folder / "ir.json").read_bytes()).hexdigest()
    manifest = {"ir": {"payload": {"path": "ir.json"}}, "content": {"ir.json": f"sha256:{digest}"}}
    write_tree(folder, {name: DECOYS[name] for name in decoys})
    write(folder / "manifest.json", manifest)
    return morphfs.open(folder)


class WithResources:
    def __init__(self, whole, decoys):
        self.whole, self.meta = whole, replace(whole.meta, resources=decoys)

    def content(self, key):
        return as_bytes(DECOYS[key]) if isinstance(key, str) else self.whole.content(key)


@given(
    distributions(),
    st.lists(st.sampled_from([*DECOYS]), unique=True),
    st.booleans(),
    st.lists(st.sampled_from(FORMS), min_size=2, max_size=3),
)
def test_from_any_form_to_any_form(original, decoys, is_package, forms):
    with tempfile.TemporaryDirectory() as scratch:
        if is_package:
            decoys = [name for name in decoys if name not in ("format.json", "manifest.yaml")]
            source = as_package(original, decoys, Path(scratch, "package"))
        else:
            source = WithResources(original, decoys)
        for number, (name, options) in enumerate(forms):
            said = morphfs.export(source, path := Path(scratch, f"{number}{name}"), options)
            copy = morphfs.open(path)
            assert morphfs.diff(original, copy) == ("none", [])
            for decoy in set(source.meta.resources) & set(decoys):
                is_kept = decoy in copy.meta.resources
                assert is_kept or any(decoy.partition("/")[0] in str(problem) for problem in said)
                assert not is_kept or resource_at(copy, decoy) == resource_at(source, decoy)
            source = copy
