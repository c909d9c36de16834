"""A summary of a distribution, from its index alone."""

from morphfs.formats.v4.documents import entry_points
from morphfs.formats.v4.spelling import DIST
from morphfs.formats.v4.writer import writer_for
from morphfs.ir.distribution import Meta, Package
from morphfs.ir.versions import precedence
from morphfs.plain import JsonObject


def summary_of(meta: Meta) -> JsonObject:
    dependencies = sorted(meta.dependencies, key=lambda p: (p.name, precedence(p.version)))
    return {
        "kind": meta.kind,
        **_package(meta.package),
        "formatVersion": meta.format_version,
        "created": meta.created,
        "resources": len(meta.resources),
        "entryPoints": entry_points(writer_for(DIST, False), meta).get("entryPoints", {}),
        "dependencies": [_package(package) for package in dependencies],
    }


def _package(package: Package) -> JsonObject:
    return {
        "package": DIST.package(package.name),
        "version": package.version,
        "modules": len(package.modules),
        "types": sum(len(module.types) for module in package.modules),
        "values": sum(len(module.values) for module in package.modules),
    }
