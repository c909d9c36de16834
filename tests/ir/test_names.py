import hashlib
import json

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import MAIN, alias, blob, documents_of, files_of, value

import morphfs
from morphfs.errors import DecodeError, MorphfsError
from morphfs.formats.reading import read_name, read_package
from morphfs.formats.v4.spelling import DIST, DOCTREE, name_of_stem


@pytest.mark.parametrize(
    ("words", "dist", "doctree", "doctree_stem"),
    [
        ("order i d", "order-(id)", "order-ID", "order-_id"),
        ("order id", "order-id", "order-id", "order-id"),
        ("i s o 4217 a", "(iso)-4217-a", "ISO-4217-a", "_iso-4217-a"),
        ("x", "x", "x", "x"),
        ("x 1 2", "x-1-2", "x-1-2", "x-1-2"),
        ("prn", "prn", "prn", "prn_"),
        ("lpt0", "lpt0", "lpt0", "lpt0_"),
        ("n u l", "(nul)", "NUL", "_nul"),
        ("con man", "con-man", "con-man", "con-man"),
    ],
)
def test_a_word_array_in_each_spelling(words, dist, doctree, doctree_stem):
    name = read_name(words.split())
    assert (DIST.name(name), DIST.stem(name)) == (dist, dist)
    assert (DOCTREE.name(name), DOCTREE.stem(name)) == (doctree, doctree_stem)


@pytest.mark.parametrize(
    "text",
    [
        "net-VAT",
        "net-(vat)",
        "net-(v-a-t)",
        "net-_vat",
        "net--vat",
        "netVAT",
        "NetVAT",
        "net_v_a_t",
    ],
)
def test_every_spelling_of_a_name_is_read(text):
    assert read_name(text) == "net-VAT"


def test_single_letters_in_a_string_stay_words():
    assert read_name("e-u") == "e-u"
    assert read_name("ISO4217") == "ISO4217"


@pytest.mark.parametrize("spelling", ["morphir/sdk", "morphir/(sdk)", [["morphir"], list("sdk")]])
def test_the_sdk_has_one_name(spelling):
    assert read_package(spelling) == "morphir/SDK"


@given(st.text("aAbZ09-_()%2F/.#: é\n\0\ud800", max_size=9) | st.text(max_size=6))
@example("a%ED%FA%2Bb")
@example("%C3%A9")
@example("Z-")
@example("ab-")
@example("é\ud800")
def test_any_name_survives_each_spelling_and_stays_in_its_directory(text):
    try:
        name = read_name(text)
    except DecodeError:
        assert not text.strip("-_")
        return
    for spelling in (DIST, DOCTREE):
        stem = spelling.stem(name)
        assert read_name(spelling.name(name)) == name_of_stem(stem) == name
        assert stem.isascii() and stem.isprintable() and not {"/", "."} & set(stem)


def test_odd_characters_are_escaped_in_stems_only(saved):
    documents = documents_of(saved(blob({"größe": value(), "../up": value()})))
    assert documents[f"{MAIN}/values/gr%C3%B6%C3%9Fe.value.json"]["name"] == "größe"
    assert f"{MAIN}/values/%2E%2E%2Fup.value.json" in documents


def test_a_stem_is_cut_to_fit_a_file_name(saved):
    name = "-".join(["interest"] * 40)
    documents = documents_of(saved(blob({name: value()})))
    stem = f"{name[:234].rstrip('-')}__{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    assert documents[f"{MAIN}/module.json"]["fileNames"] == {name: stem}
    assert documents[f"{MAIN}/values/{stem}.value.json"]["name"] == name


def test_the_path_budget_cuts_stems_and_the_tree_reads_back(saved, tmp_path):
    name = "annual-percentage-rate-of-charge-in-EUR-per-year"
    source = saved(blob({name: value(), "short": value()}, {name: alias()}))
    morphfs.export(morphfs.open(source), tmp_path / "tree", "layout=doctree,path_budget=64")
    files = files_of(tmp_path / "tree", "layout=doctree")
    whole = "annual-percentage-rate-of-charge-in-_eur-per-year"
    stem = f"annual-percentage-rate-o__{hashlib.sha256(whole.encode()).hexdigest()[:8]}"
    assert max(map(len, files)) == 64
    assert {f"{MAIN}/{stem}.type.json", f"{MAIN}/{stem}.value.json"} < files.keys()
    assert json.loads(files["manifest.json"])["pathBudget"] == 64
    assert files_of(tmp_path / "tree").keys() == files_of(source).keys()


def test_a_budget_with_no_room_is_refused(saved):
    with pytest.raises(MorphfsError, match="path_budget=64 leaves no room"):
        files_of(saved(blob(modules={"m" * 45: {"values": {"v" * 9: value()}}})), "path_budget=64")


def test_two_members_with_one_name_are_both_named(saved):
    with pytest.raises(MorphfsError, match=r"acme/shop:main.*'user-\(id\)' and 'userID'"):
        morphfs.open(saved(blob({"user-(id)": value(), "userID": value()})))


def test_a_repeated_key_does_not_replace_a_member(saved):
    text = json.dumps(blob({"a": value(1), "b": value(2)})).replace('"b"', '"a"')
    with pytest.raises(MorphfsError, match=r"both named 'a' at .*modules\.main\.values"):
        morphfs.open(saved(text))
