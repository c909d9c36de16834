"""How people would write a nest of applications: as an operation, a call or a pipeline.

The IR does not say where its author used a pipe, so that is a matter of taste.
"""

from typing import NamedTuple

from morphfs.formats.elm import sdk
from morphfs.ir import values as v
from morphfs.ir.names import SDK


class Call(NamedTuple):
    function: v.Value
    arguments: list[v.Value]


class Pipeline(NamedTuple):
    subject: v.Value
    stages: list[Call]  # each without its last argument


def operation_of(node: v.Value) -> tuple[sdk.Operator, v.Value, v.Value] | None:
    if type(node) is v.Apply and type(half := node.function) is v.Apply:
        function = half.function
        if type(function) is v.Reference and function.fqname in sdk.OPERATORS:
            return sdk.OPERATORS[function.fqname], half.argument, node.argument
    return None


def operator_in(operation: v.Value) -> v.Reference:
    assert isinstance(operation, v.Apply) and isinstance(operation.function, v.Apply)
    assert isinstance(operation.function.function, v.Reference)
    return operation.function.function


def call_of(node: v.Value) -> Call:
    arguments = []
    while isinstance(node, v.Apply) and not operation_of(node):
        arguments.append(node.argument)
        node = node.function
    return Call(node, arguments[::-1])


def pipeline_of(node: v.Value) -> Pipeline | None:
    stages: list[Call] = []
    while _is_stage(call := call_of(node)):
        node = call.arguments.pop()
        stages.append(call)
    if len(stages) == 2 and all(_is_own(stage) and not stage.arguments for stage in stages):
        return None  # f (g x) reads well as it is
    if len(stages) > 1 or any(isinstance(stage.function, v.Lambda) for stage in stages):
        return Pipeline(node, stages[::-1])
    return None


def _is_stage(call: Call) -> bool:
    """Whether its last argument is what it works on, and the others only say how."""
    function, arguments = call
    if isinstance(function, v.Lambda):
        return len(arguments) == 1
    if not (arguments and isinstance(function, v.Reference)):
        return False
    if function.fqname.package == SDK:
        return sdk.is_pipeline_stage(function.fqname, len(arguments))
    return not any(isinstance(argument, v.Apply) for argument in arguments[:-1])


def _is_own(call: Call) -> bool:
    return isinstance(call.function, v.Reference) and call.function.fqname.package != SDK
