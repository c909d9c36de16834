"""One version of a source, ready to be served."""

import logging
import os
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

from morphfs.containers.origin import Origin
from morphfs.errors import Problem, about
from morphfs.ir.distribution import Distribution
from morphfs.layouts.build import build_tree
from morphfs.layouts.tree import Tree
from morphfs.options import Options
from morphfs.sources.opening import open_source

log = logging.getLogger("morphfs")


class Loaded(NamedTuple):
    tree: Tree
    origin: Origin
    torn_files: Callable[[], Mapping[str, str]] = dict
    doubt: str | None = None  # why the source may be half-written


class Loader:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._logged: set[Problem] = set()

    def from_path(self, path: str) -> Loaded:
        distribution, origin, doubt = open_source(path, self._options)
        with about(path):
            tree = build_tree(distribution, self._options, self._log_once)
        return Loaded(tree, origin, distribution.torn_files, doubt)

    def from_distribution(self, distribution: Distribution) -> Loaded:
        origin = Origin(os.getuid(), os.getgid(), 0o444, time.time_ns(), 0)
        return Loaded(build_tree(distribution, self._options, self._log_once), origin)

    def _log_once(self, problem: Problem) -> None:
        if problem not in self._logged:
            self._logged.add(problem)
            log.log(
                logging.ERROR if problem.severity == "error" else logging.WARNING, "%s", problem
            )
