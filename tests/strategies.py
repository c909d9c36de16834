"""Generated distributions. The nodes come from the model's own classes, so none is left out."""

from types import NoneType
from typing import get_args, get_origin

from hypothesis import strategies as st

from morphfs.ir import definitions as d
from morphfs.ir import literals
from morphfs.ir import types as t
from morphfs.ir import values as v
from morphfs.ir.distribution import ENTRY_POINT_KINDS, KINDS, EntryPoint, Meta, Module, Package
from morphfs.ir.names import SDK, FQName, Name, name_from_words
from morphfs.ir.node import Access, Variant, members_of, variants_of
from morphfs.plain import JsonObject

WORDS = ["a", "b", "id", "1", "20", "aux", "types", "values", "fields", "name", "value", "type"]
WORDS += ["attributes", "public", "access", "doc", "größe", "a/b", "..", "100%", "(x)", "x" * 130]
TEXTS = ["", "plain", " two\nlines\n", "-} {-", '円 € "\\', "\x1b[2J\0", "a:b#c", "x =\ntype T"]
OBJECTS = [{"value": 1}, {"id": 2**70, "tags": [True, None, "é"]}, {"Unit": {}}]
CONSTANTS = {
    literals.BoolLiteral: [True, False],
    literals.CharLiteral: ["a", "'", "\n", "𝄞"],
    literals.StringLiteral: TEXTS,
    literals.IntegerLiteral: [0, -1, 2**63, 2**64, -(10**30)],
    literals.FloatLiteral: [0.0, -0.0, 1.0, 0.1, 1e21, 5e-324],
    literals.DecimalLiteral: ["0.10", "-1e-7", ".5"],
    literals.DocumentLiteral: [*OBJECTS, None, [], "text"],
}
NODES = {
    ("type", "def"): d.TypeDefinition,
    ("type", "spec"): d.TypeSpecification,
    ("value", "def"): v.Body,
    ("value", "spec"): d.ValueSpecification,
}


class InMemory:
    def __init__(self, meta, contents):
        self.meta, self.contents, self.fetched = meta, contents, []

    def content(self, key):
        self.fetched.append(key)
        return self.contents[key]

    def __repr__(self):
        return f"InMemory({self.meta}, {self.contents})"


class Generator:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.leaves = {
            str: lambda: self.pick(TEXTS),
            Name: self.name,
            FQName: lambda: FQName(self.pick([SDK, "acme/shop"]), self.path(), self.name()),
            Access: lambda: self.pick(list(Access)),
            JsonObject: lambda: self.pick(OBJECTS),
            literals.Constant: lambda: (kind := self.pick([*CONSTANTS]))(
                self.pick(CONSTANTS[kind])
            ),
        }

    def some(self, make, most=2):
        return [make() for _ in range(self.random.randint(0, most))]

    def distinct(self, make, most=3):
        return tuple(dict.fromkeys(self.some(make, most)))

    def name(self):
        return name_from_words(tuple(self.random.choices(WORDS, k=self.random.randint(1, 3))))

    def path(self):
        return "/".join([self.name(), *self.some(self.name, 1)])

    def doc(self):
        return self.pick(TEXTS) or None

    def instance(self, shape, depth):
        origin, arguments = get_origin(shape), get_args(shape)
        if shape in self.leaves:
            return self.leaves[shape]()
        if NoneType in arguments:
            return self.pick([None, self.instance(arguments[0], depth)])
        if origin is tuple:
            return tuple(self.some(lambda: self.instance(arguments[0], depth), 2 * (depth >= 0)))
        if origin is dict:
            return {
                name: self.instance(arguments[1], depth) for name in self.distinct(self.name, 2)
            }
        if depth <= 0 and shape in (t.Type, v.Value):
            return t.Unit() if shape is t.Type else v.Unit()
        if issubclass(shape, Variant):
            shape = self.pick(list(variants_of(shape).values())[: None if depth > -2 else 1])
        members = {m.name: self.instance(m.type, depth - 1) for m in members_of(shape)}
        if shape is v.Hole and members["reason"] is None:
            return v.Hole(**members, attributes=t.Attributes(extensions={"message": "later"}))
        if shape is d.Annotation and members["text"] is not None:
            del members["arguments"]
        if issubclass(shape, t.Expression) and depth > 0 and self.random.random() < 0.2:
            attributes = self.instance(t.Attributes, 2)
            members["attributes"] = None if attributes == t.Attributes() else attributes
        return shape(**members)

    def access(self, has_code):
        return self.pick(list(Access)) if has_code else Access.PUBLIC

    def package(self, name, has_code):
        modules = [
            Module(
                path, *(self.distinct(self.name) for _ in "tv"), self.access(has_code), self.doc()
            )
            for path in self.distinct(self.path)
        ]
        return Package(name, modules)

    def entry_point(self):
        return EntryPoint(str(self.leaves[FQName]()), self.pick(ENTRY_POINT_KINDS), self.doc())

    def distribution(self):
        kind = self.pick(KINDS)
        is_application = kind == "Application"
        others = self.distinct(lambda: self.pick([SDK, "acme", "acme/ID"]), 2)
        meta = Meta(
            kind,
            self.package("acme/shop", kind != "Specs"),
            [self.package(name, is_application) for name in others],
            {name: self.entry_point() for name in self.distinct(self.name, 2 * is_application)},
        )
        contents = {}
        for key in meta.definitions():
            role = meta.role_in(meta.package_of(key))
            node = self.instance(NODES[key.sort, role], 4)
            contents[key] = d.Definition(node, self.access(role == "def"), self.doc())
        return InMemory(meta, contents)


def distributions():
    return st.randoms(use_true_random=True).map(lambda random: Generator(random).distribution())
