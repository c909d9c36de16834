"""Functions that are derived from the node classes, one for each class.

A loop over a node's members costs several times what its members do. So, as `dataclasses` does,
the loop runs once for each class and writes the source of a function.
"""

from collections.abc import Callable, Iterable
from types import NoneType
from typing import Any, Literal, TypeAlias, get_args, get_origin

Container: TypeAlias = Literal["optional", "list", "map"]


class Derived(dict[type, Callable[..., Any]]):
    """Call as `derived[type(node)](node)`. Each function is compiled when it is first needed."""

    def __init__(self, body_for: Callable[[Any], Iterable[str]], /, **names: Any) -> None:
        """A body sees its argument as `node`, its class as `cls`, this table as `derived`."""
        self._body_for, self._names = body_for, names

    def __missing__(self, cls: type) -> Callable[..., Any]:
        source = "\n    ".join(["def function(node):", *self._body_for(cls)])
        scope = {**self._names, "cls": cls, "derived": self}
        exec(compile(source, f"<derived for {cls.__name__}>", "exec"), scope)
        function: Callable[..., Any] = scope["function"]
        return self.setdefault(cls, function)


def container_of(annotation: Any) -> tuple[Container | None, Any]:
    """How a member holds its items, if it does, and their type. A map's keys are names."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is None:
        return None, annotation
    if origin is dict:
        return "map", arguments[1]
    return "optional" if NoneType in arguments else "list", arguments[0]
