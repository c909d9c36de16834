"""The differences outside the definitions: packages, modules and entry points."""

from collections.abc import Iterator

from morphfs.formats.elm.lexical import module_name
from morphfs.formats.v4.spelling import DIST
from morphfs.ir.distribution import EntryPoint, Module
from morphfs.ir.node import Access
from morphfs.review.headings import Heading, between_headings
from morphfs.review.meaning import annotations_as_meant
from morphfs.review.rules import Reason, because
from morphfs.review.sides import Label, Side, Sides, paired
from morphfs.review.verdict import Difference, Part


def of_package(sides: Sides) -> Iterator[Difference]:
    old, new = sides.old.meta, sides.new.meta
    before, after = (_package((meta.package.name, None)) for meta in (old, new))
    reasons = []
    if before != after:
        reasons.append(because("renamed", old=before.elm_name, new=after.elm_name))
    if old.kind != new.kind:
        kind = because("kind", name=after.elm_name, old=old.kind, new=new.kind)
        reasons.append(kind.if_seen(False))
    if reasons:
        yield Difference("package", before, after, reasons)


def of_dependencies(sides: Sides) -> Iterator[tuple[Label, Difference]]:
    for label, before, after in paired(sides.old.packages, sides.new.packages):
        if before is sides.old.meta.package or after is sides.new.meta.package:
            continue
        part = _package(label)
        if not (before and after):
            reason = because("added" if after else "removed", name=part.elm_name).if_seen(False)
        # A blob has no place for versions, so only two that are known can differ.
        elif len({before.version, after.version} - {None}) > 1:
            reason = because("version", name=part.elm_name, old=before.version, new=after.version)
        else:
            continue
        old, new = (part if package else None for package in (before, after))
        yield label, Difference("dependency", old, new, [reason])


def of_modules(sides: Sides) -> Iterator[Difference]:
    for (label, _), before, after in paired(sides.old.modules, sides.new.modules):
        if not sides.is_compared(label):
            continue
        old, new = (_module(label, module) if module else None for module in (before, after))
        was_public = _is_public(sides.old, label, before)
        is_public = _is_public(sides.new, label, after)
        difference = Difference("module", old, new, [])
        name = difference.part.elm_name
        if before and after:
            difference.reasons += _between_modules(name, before, after, was_public, is_public)
        else:
            reason = because(difference.happening, name=name)
            difference.reasons.append(reason.if_seen(was_public or is_public))
        if difference.reasons:
            yield difference


def of_entry_points(sides: Sides) -> Iterator[Difference]:
    for name, before, after in paired(sides.old.meta.entry_points, sides.new.meta.entry_points):
        old, new = (Part(name, name, doc=e.doc) if e else None for e in (before, after))
        if not (before and after):
            reasons = [because("added" if after else "withdrawn", name=name)]
        elif not (reasons := list(_between_entry_points(name, before, after))):
            continue
        yield Difference("entry-point", old, new, reasons)


def _between_modules(
    name: str, old: Module, new: Module, was_public: bool, is_public: bool
) -> Iterator[Reason]:
    yield from between_headings(
        name, Heading(old.doc, old.access, was_public), Heading(new.doc, new.access, is_public)
    )
    if annotations_as_meant(old.annotations) != annotations_as_meant(new.annotations):
        yield because("annotations", name=name)


def _between_entry_points(name: str, old: EntryPoint, new: EntryPoint) -> Iterator[Reason]:
    if old.kind != new.kind:
        yield because("kind", name=name, old=old.kind, new=new.kind)
    if old.target != new.target:
        yield because("target", name=name, old=old.target, new=new.target)
    yield from between_headings(name, Heading(old.doc), Heading(new.doc))


def _is_public(side: Side, label: Label, module: Module | None) -> bool:
    if module is None:
        return False
    return module.access == Access.PUBLIC and side.packages[label] is side.meta.package


def _package(label: Label) -> Part:
    version = "" if label[1] is None else f"@{label[1]}"
    return Part(DIST.package(label[0]) + version, module_name(label[0]) + version)


def _module(label: Label, module: Module) -> Part:
    name = f"{_package(label).name}:{DIST.path(module.path)}"
    return Part(name, module_name(label[0], module.path), doc=module.doc)
