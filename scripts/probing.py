"""Run a model's public values with `morphir-elm test`. This reads the blob itself, not morphfs.

That command takes inputs only for values with a signature, and prints only what fails. So each call
becomes a value of its own in a copy of the model, with a case that cannot pass.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from morphir_tools import run_tool

Json = Any
FullName = tuple[tuple[tuple[str, ...], ...], tuple[tuple[str, ...], ...], tuple[str, ...]]

FAILS = "fails"  # an error's text has the names of variables in it, and is no result

_SDK = [["morphir"], ["s", "d", "k"]]
_NUMBERS = [0, 1, 2, 3, 5, 6, 12, 24, 100, 200, 579, 580, 680, 760, 5000, 20_000, -1]


class Call(NamedTuple):
    name: FullName
    arguments: list[Json]


def frozen(name: Json) -> Any:
    return tuple(map(frozen, name)) if isinstance(name, list) else name


class Model:
    def __init__(self, path: Path) -> None:
        self.blob = json.loads(path.read_text())
        _, self.package, dependencies, own = self.blob["distribution"]
        self.types: dict[FullName, Json] = {}
        self.public: dict[FullName, Json] = {}
        for package, definition in [*dependencies, (self.package, own)]:
            for path, module in definition["modules"]:
                for name, member in module.get("value", module)["types"]:
                    inner = member["value"]["value"] if "access" in member else member["value"]
                    self.types[frozen([package, path, name])] = inner
        for path, module in own["modules"]:
            for name, member in module["value"]["values"]:
                if module["access"] == member["access"] == "Public":
                    self.public[frozen([self.package, path, name])] = member["value"]["value"]

    def calls(self, random: Random, count: int) -> Iterator[Call]:
        for name, definition in self.public.items():
            inferred = [attribute for _, attribute, _ in definition["inputTypes"]]
            for _ in range(count if inferred else 1):
                yield Call(name, [self._instance(item, {}, random, 4) for item in inferred])

    def run(self, calls: list[Call], folder: Path) -> list[str]:
        package, names = self.package, [["probe", str(n)] for n in range(len(calls))]
        probes = [[name, self._probe(call)] for name, call in zip(names, calls, strict=True)]
        module = {"access": "Public", "value": {"types": [], "values": probes, "doc": None}}
        *head, own = self.blob["distribution"]
        distribution = [*head, {"modules": [*own["modules"], [[["probes"]], module]]}]
        case = {"inputs": [], "expectedOutput": [], "description": ""}
        folder.mkdir()
        (folder / "morphir-ir.json").write_text(
            json.dumps(self.blob | {"distribution": distribution})
        )
        tests = [[[package, [["probes"]], name], [case]] for name in names]
        (folder / "morphir-tests.json").write_text(json.dumps(tests))
        said = run_tool("cli/morphir-elm-test.js", folder, seconds=20)
        found = dict(re.findall(r"(?s)Name - \S*probe(\d+).*?Actual Output - (.*?)\n\n", said))
        if "Maximum call stack size" in said:
            raise RecursionError
        if len(found) != len(calls):
            raise RuntimeError(f"morphir-elm test said: {said[-300:]}")
        return [_result(found[str(n)]) for n in range(len(calls))]

    def _probe(self, call: Call) -> Json:
        body = _applied(["Reference", _UNIT, call.name], map(self._moved, call.arguments))
        listed = ["Reference", {}, [_SDK, [["list"]], ["list"]], [_BOOL]]
        definition = {"inputTypes": [], "outputType": listed, "body": ["List", _UNIT, [body]]}
        return {"access": "Public", "value": {"doc": "", "value": definition}}

    def _moved(self, argument: Json) -> Json:
        """An input that was made for the model before an edit, in which a module may have moved."""
        if not isinstance(argument, list):
            return argument
        if argument[:1] != ["Constructor"]:
            return list(map(self._moved, argument))
        wanted = frozen(argument[2])
        known = [(*t[:2], frozen(c)) for t, node in self.types.items() for c, _ in _variants(node)]
        alike = [name for name in known if (name[0], name[2]) == (wanted[0], wanted[2])]
        moved = (name for name in alike if any("moved" in words for words in name[1]))
        return ["Constructor", _UNIT, wanted if wanted in known else next(moved, wanted)]

    def _instance(self, node: Json, scope: dict[Any, Json], random: Random, depth: int) -> Json:
        def inner(item: Json, scope: dict[Any, Json] = scope) -> Json:
            return self._instance(item, scope, random, depth - 1)

        match node:
            case ["Variable", _, name] if frozen(name) in scope:
                return inner(scope[frozen(name)], {})
            case ["Tuple", _, elements]:
                return ["Tuple", _UNIT, list(map(inner, elements))]
            case ["Record" | "ExtensibleRecord", *_, fields]:
                return ["Record", _UNIT, [[f["name"], inner(f["tpe"])] for f in fields]]
            case ["Reference", _, name, arguments] if frozen(name) in self.types:
                _, parameters, *rest = declared = self.types[frozen(name)]
                bound = dict(zip(map(frozen, parameters), arguments, strict=True))
                if "Alias" in declared[0]:
                    return self._instance(rest[0], bound, random, depth)
                if variants := _variants(declared):
                    plain = min(variants, key=lambda variant: len(variant[1]))
                    constructor, items = random.choice(variants) if depth > 0 else plain
                    head = ["Constructor", _UNIT, [*name[:2], constructor]]
                    return _applied(head, (inner(item, bound) for _, item in items))
            case ["Reference", _, [_, _, ["list"]], [item]]:
                return [
                    "List",
                    _UNIT,
                    [inner(item) for _ in range(random.randrange(4) * (depth > 0))],
                ]
            case ["Reference", _, [*home, ["maybe"]], [item]]:
                if random.random() < 0.4:
                    return ["Constructor", _UNIT, [*home, ["nothing"]]]
                return _applied(["Constructor", _UNIT, [*home, ["just"]]], [inner(item)])
            case ["Reference", _, [_, _, [name]], []] if name in _LITERALS:
                tag, choices = _LITERALS[name]
                return ["Literal", _UNIT, [tag, random.choice(choices)]]
        return ["Literal", _UNIT, ["WholeNumberLiteral", random.choice(_NUMBERS)]]


_UNIT = ["Unit", {}]
_BOOL = ["Reference", {}, [_SDK, [["basics"]], ["bool"]], []]
_LITERALS = {
    "bool": ("BoolLiteral", [True, False]),
    "float": ("FloatLiteral", [*_NUMBERS, 0.25, 0.5]),
    "string": ("StringLiteral", ["", "a", " Gold "]),
    "char": ("CharLiteral", ["a", "b"]),
    "decimal": ("DecimalLiteral", ["0", "1.5", "100"]),
}


def _variants(declared: Json) -> Json:
    match declared:
        case ["CustomTypeDefinition", _, guarded]:
            return guarded["value"]
        case ["CustomTypeSpecification", _, constructors]:
            return constructors
    return []


def _applied(function: Json, arguments: Any) -> Json:
    for argument in arguments:
        function = ["Apply", _UNIT, function, argument]
    return function


def _result(printed: str) -> str:
    """Without the modules of constructors, which Morphir's JSON for data does not have either."""
    return re.sub(r"\b(?:[A-Z]\w*[.:])+(?=\w)", "", printed) if printed.startswith("[") else FAILS
