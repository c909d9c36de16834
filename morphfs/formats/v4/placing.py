"""Where a JSON layout puts each module and definition."""

from collections.abc import Iterator
from typing import NamedTuple

from morphfs.errors import MorphfsError
from morphfs.formats.v4.spelling import DEFAULT_PATH_BUDGET, SHORTEST_CUT_STEM, Spelling, fitted
from morphfs.ir.definitions import SORTS
from morphfs.ir.distribution import Key, Meta, Module, Package
from morphfs.limits import MAX_FILE_NAME, MAX_PATH_DEPTH


class ModulePlace(NamedTuple):
    package: Package
    module: Module
    directory: str

    def may_be_cramped(self, budget: int) -> bool:
        is_long = len(self.directory) + 2 * MAX_FILE_NAME > budget
        return is_long or self.directory.count("/") >= MAX_PATH_DEPTH

    def files(
        self, spelling: Spelling, budget: int | None
    ) -> tuple[dict[Key, str], dict[str, str]]:
        """The path of each definition, and the stems that had to be cut, by name."""
        directory, budget = self.directory, budget or DEFAULT_PATH_BUDGET
        prefixes = {sort: f"{directory}/{spelling.folders[sort]}" for sort in SORTS}
        endings = {sort: spelling.ending(sort) for sort in SORTS}
        room = {
            sort: min(budget - len(prefixes[sort]), MAX_FILE_NAME) - len(endings[sort])
            for sort in SORTS
        }
        keys = self.package.keys_of(self.module)
        stems = {key.name: spelling.stem(key.name) for key in keys}
        # fileNames has one stem for a name, so a type and a value of one name share the cut.
        too_long = [key for key in keys if len(stems[key.name]) > room[key.sort]]
        cut = {key.name: fitted(stems[key.name], room[key.sort]) for key in too_long}
        is_cramped = any(room[key.sort] < SHORTEST_CUT_STEM for key in too_long)
        if is_cramped or len(f"{directory}/{spelling.module_manifest}") > budget:
            raise MorphfsError(f"path_budget={budget} leaves no room for files in {directory}")
        stems |= cut
        return {k: f"{prefixes[k.sort]}{stems[k.name]}{endings[k.sort]}" for k in keys}, cut


def module_places(meta: Meta, spelling: Spelling) -> Iterator[ModulePlace]:
    for package in meta.packages:
        top = spelling.package_directory(package, is_own=package is meta.package)
        for module in package.modules:
            directory = f"{top}/{spelling.directories(module.path)}".rstrip("/")
            yield ModulePlace(package, module, directory)


def definition_paths(meta: Meta, spelling: Spelling, budget: int | None) -> dict[Key, str]:
    places = module_places(meta, spelling)
    return {key: path for place in places for key, path in place.files(spelling, budget)[0].items()}
