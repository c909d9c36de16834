import json
import tempfile
from pathlib import Path

import hypothesis
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from strategies import distributions
from support import (
    EXAMPLE,
    MAIN,
    alias,
    blob,
    cli,
    files_in,
    files_of,
    refusal,
    rule_table,
    tar_of,
    value,
    write,
    write_tree,
)

import morphfs
from morphfs.options import OPTIONS
from morphfs.plain import Verbatim
from morphfs.syntax import jsontext, yaml_reader
from morphfs.syntax.table import SYNTAXES, YAML

AS_YAML = "layout=doctree,syntax=yaml"

pytestmark = pytest.mark.usefixtures("one_date")


@pytest.fixture
def example(tmp_path):
    morphfs.export(morphfs.open(EXAMPLE), tmp_path / "example.yaml")
    return tmp_path / "example.yaml"


def as_json(text):
    return b"".join(YAML.as_json(text.encode())).decode()


@pytest.mark.parametrize(
    ("scalar", "expected"),
    [
        *(
            (word, f'"{word}"')
            for word in ("no", "on", "2026-01-15", "1_000", "1:30", "4.0.0", ".")
        ),
        *((number, number) for number in ("0.10", "-0", "1e3", "18446744073709551616")),
        *[("True", "true"), ("FALSE", "false"), ("~", "null"), ("", "null"), ("'true'", '"true"')],
        *[("+1", "1"), (".5", "0.5"), ("-5.", "-5.0"), ("|\n  1\n  2", '"1\\n2\\n"')],
    ],
)
def test_scalars_resolve_as_in_yaml_1_2(scalar, expected):
    assert as_json(f"a: {scalar}\n") == f'{{"a":{expected}}}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("b: &x 1", "no anchors and aliases, found at line 2, column 4"),
        ("b: &x [1]", "no anchors.* line 2, column 4"),
        ("b: *x", "no anchors.* line 2, column 4"),
        ("b: !!str 1", "no tags.* line 2, column 4"),
        ("b: ! {}", "no tags.* line 2, column 4"),
        ("b:\n  <<: {}", "no merge keys.* line 3, column 3"),
        ("'formatVersion': 4", "both named 'formatVersion' at line 2, column 1"),
        ("b: [{c: 1, c: 2}]", "both named 'c' at line 2, column 12"),
        ("1: b", "must be a string.* line 2, column 1"),
        ("[b]: c", "must be a string.* line 2, column 1"),
        *((f"b: {number}", "line 2, column 4") for number in ("0xF", "0o7", "01", "-.inf", ".nan")),
        ("---\nb: 1", "exactly one YAML document"),
        ("b: [", "not valid YAML.* line 3"),
        ("b: \x01", "not valid YAML: control characters"),
        ("b: " + "[" * 20_000, "nest.* line 2, column 1600[34]"),
    ],
    ids=lambda text: text[:20],
)
def test_what_the_profile_forbids_is_refused_with_its_place(saved, text, cause):
    with pytest.raises(morphfs.MorphfsError, match=cause):
        morphfs.open(saved(f"formatVersion: 4\n{text}\n"))


def test_the_canonical_form():
    document = {
        "plain": ["no", "a b", "x:y#z", [[], ["1"]], Verbatim("0.10"), None],
        "x:y#z": {"a": "x:y#z", "b": "1e3", "c": "", "d": "a: b", "e": "-", "f": "é\n\x7f"},
        "block": [{"a": {}, "b": [True]}, "x:y", ["n", {"c": 1}], {}],
    }
    assert YAML.write_file(document).decode() == (
        'plain: [no, a b, "x:y#z", [[], ["1"]], 0.10, null]\n'
        'x:y#z:\n  a: x:y#z\n  b: "1e3"\n  c: ""\n  d: "a: b"\n  e: "-"\n  f: "é\\n\\u007f"\n'
        "block:\n  - a: {}\n    b: [true]\n  - x:y\n  - - n\n    - c: 1\n  - {}\n"
    )


TEXTS = st.text("ab1.e :#-?,[]{}'\"\\<~!&*|>%@`\n\t\x85\xa0\u2028\ufeff𝄞", max_size=5) | st.just(
    "k" * 1100
)
VALUES = st.recursive(
    TEXTS
    | st.integers()
    | st.none()
    | st.booleans()
    | st.floats(allow_nan=False, allow_infinity=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
)


@pytest.fixture(params=["CSafeLoader", "SafeLoader"])
def each_parser(request, monkeypatch):
    monkeypatch.setattr(yaml_reader, "parser_class", lambda: getattr(yaml, request.param))


@pytest.mark.parametrize("char", "\x7f\x80\x85\x9f\u2028\u2029\ufdd0\ufeff\ufffe\uffff?")
@pytest.mark.parametrize("text", ["a{}b", "{}a", "a {} b", "a{}"])
def test_what_is_text_in_yaml_1_2_stays_as_it_is(each_parser, char, text):
    text = text.format(char)
    document = f"""#{text}: 1\n{text}: [{text}, "{text}", '{text}']\nb: |-\n  {text}\nc: {text}"""
    assert json.loads(as_json(document)) == {text: [text] * 3, "b": text, "c": text}


@pytest.mark.parametrize(
    ("scalar", "expected"),
    [
        (r'"\ud83d\uDE00"', "😀"),
        (r'"\\ud83d \\\ud83d\ude00 \x5cud83d"', "\\ud83d \\😀 \\ud83d"),
        (r"\ud83d\ude00", r"\ud83d\ude00"),
        (r"'\ufdd0'", r"\ufdd0"),
        (r'"Z\ufdd0u0041 Z\U0000FDD0u0041"', "Z\ufdd0u0041 Z\ufdd0u0041"),
        ("[a,\n  ?b, {? c : d}]", ["a", "?b", {"c": "d"}]),
        ("\n  - ? b\n    : c", [{"b": "c"}]),
        ("|\n  x\n   ", "x\n \n"),
        ("|\r  x\r   ", "x\n \n"),
    ],
)
def test_what_yaml_1_1_would_read_otherwise(each_parser, scalar, expected):
    assert json.loads(as_json(f"a: {scalar}")) == {"a": expected}


@pytest.mark.parametrize("scalar", [r'"\ud83d"', r'"\UFFFFFFFF"', "\x01", '"\\\x85"'])
def test_what_is_no_text_is_refused_with_its_line(each_parser, scalar):
    with pytest.raises(morphfs.MorphfsError, match="line 20001"):
        as_json("# padding, é\n" * 20_000 + f"a: {scalar}")


@given(st.dictionaries(TEXTS, VALUES, min_size=3))
@hypothesis.example({"a": ["why?", "a ? b", "\\ud83d"], "b?": "? c", "d" * 1100: "\ufdd0"})
def test_what_is_written_reads_back(each_parser, document):
    assert (
        as_json(YAML.write_file(document).decode())
        == jsontext.dumps(document, indent=False).decode()
    )


@given(distributions(), st.sampled_from([("d.yaml", ""), ("d", AS_YAML), ("d.zip", AS_YAML)]))
def test_a_distribution_survives_yaml(original, form):
    with tempfile.TemporaryDirectory() as scratch:
        assert morphfs.export(original, path := Path(scratch, form[0]), form[1]) == []
        assert morphfs.diff(original, morphfs.open(path)) == ("none", [])


SAVED = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "marker": lambda text: f"---\n{text}...\n".encode(),
    "comments": lambda text: ("# licence\n" * 600 + text.replace(":\n", ": # why\n")).encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_yaml_as_people_save_it(saved, tmp_path, example, save):
    clean = files_of(EXAMPLE)
    assert files_of(saved(save(example.read_text()))) == clean
    assert files_of(saved(tar_of([("ir", save(example.read_text()))]))) == clean
    tree = {path: save(data.decode()) for path, data in files_of(EXAMPLE, AS_YAML).items()}
    assert files_of(write_tree(tmp_path / "tree", tree)) == clean
    assert files_of(saved(tar_of(tree.items())), AS_YAML) == tree


def test_a_tree_in_yaml(tmp_path):
    files = files_of(EXAMPLE, AS_YAML)
    assert {path.replace(".yaml", ".json") for path in files} == {
        *files_of(EXAMPLE, "layout=doctree")
    }
    tree = write_tree(tmp_path / "t", files)
    assert files_of(tree, "layout=doctree") == files_of(EXAMPLE, "layout=doctree")
    assert cli("path", "baseRate", tree).stdout.endswith("/base-rate.value.yaml\n")
    write(tree / "pkg/example/lending/pricing/base-rate.value.yaml", "def: *x")
    (problem,) = morphfs.check(morphfs.open(tree))
    assert "no anchors and aliases, found at line 1, column 6" in problem.message
    assert "needs layout=doctree" in refusal(
        cli("export", tree, tmp_path / "o", "-o", "syntax=yaml")
    )


def test_deep_definitions_stay_linear(saved, tmp_path):
    source = morphfs.open(saved(rule_table(1, 1500)))
    assert morphfs.export(source, tmp_path / "deep.yaml") == []
    assert (tmp_path / "deep.yaml").stat().st_size < 5 * 2**20
    assert morphfs.diff(source, morphfs.open(tmp_path / "deep.yaml")).bump == "none"


def test_a_mount_follows_yaml_and_shows_it(mount, saved):
    def version(number):
        return YAML.write_file(json.loads(json.dumps(blob({"f": value(number)}))))

    root = mount(source := saved(version(1)), AS_YAML)
    write(source, version(2))
    assert cli("reload", root).returncode == 0 and files_in(root) == files_of(source, AS_YAML)
    assert "IntegerLiteral: 2\n" in (root / MAIN / "f.value.yaml").read_text()


@pytest.mark.parametrize("sort", ["values", "types"])
def test_yaml_that_stops_inside_a_definition_does_not_replace_the_tree(mount, saved, sort):
    members = {name: value() if sort == "values" else alias() for name in "abc"}
    whole = YAML.write_file(json.loads(json.dumps(blob(**{sort: members}))))
    before = files_in(root := mount(source := saved(whole)))
    write(source, whole[: whole.index(b"Public:", whole.index(b" b:")) + len("Public:")])
    assert "cut short" in refusal(cli("reload", root)) and files_in(root) == before
    write(source, whole)
    assert cli("reload", root).returncode == 0


def test_another_tools_yaml_is_no_distribution(saved):
    workflow = "jobs:\n  distribution:\n    - temurin\n"
    source = saved(tar_of([("ci.yaml", workflow), ("ir.json", blob())]))
    assert morphfs.open(source).meta.resources == ("ci.yaml",)


@pytest.mark.parametrize(
    "start",
    [
        "? formatVersion\n: 4\n",
        "formatVersion\t: 4\n",
        "x.y: 1\nformatVersion: 4\n",
        "{ # c\n",
        "{'",
    ],
)
def test_yaml_is_known_by_any_way_to_start_a_mapping(saved, start):
    rest = "distribution: {Library: {packageName: p}}"
    ending = {"{ # c\n": f"formatVersion: 4, {rest}}}", "{'": f"formatVersion': 4, {rest}}}"}
    assert morphfs.open(saved(start + ending.get(start, rest))).meta.package.name == "p"


def test_each_syntax_can_be_chosen():
    assert set(OPTIONS["syntax"].choices) == set(SYNTAXES)
