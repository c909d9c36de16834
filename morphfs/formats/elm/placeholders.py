"""Literals, and stand-ins for what Elm cannot say."""

from morphfs.formats.elm.lexical import comment, quoted
from morphfs.ir import holes, literals
from morphfs.ir import values as v
from morphfs.plain import Verbatim
from morphfs.syntax.jsontext import dumps

ONE_TUPLE = comment("a tuple of one")


def todo(what: str, detail: str = "", head: str = "Debug.todo") -> str:
    return f"{head} {quoted(what)} {comment(detail or what)}"


def literal_text(constant: literals.Constant) -> str | None:
    """The literal in Elm, if Elm has it."""
    match constant:
        case literals.FloatLiteral():
            digits, e, exponent = repr(constant.value).partition("e")
            return digits + ".0" * ("." not in digits) + (e and f"e{int(exponent)}")
        case literals.StringLiteral(text):
            return quoted(text)
        case literals.CharLiteral(char):
            return quoted(char, "'")
        case literals.IntegerLiteral(Verbatim(digits)):
            return digits
        case literals.BoolLiteral() | literals.IntegerLiteral():
            return repr(constant.value)
    return None


def foreign_literal(constant: literals.Constant, head: str = "Debug.todo") -> str:
    if isinstance(constant, literals.DecimalLiteral):
        return todo(f"decimal {constant.value}", "Elm has no decimal literals", head)
    document = dumps(constant.value, indent=False).decode()
    return todo(f"document {document}", "Elm has no document literals", head)


def hole(node: v.Hole) -> str:
    extensions = (node.attributes and node.attributes.extensions) or {}
    return todo(
        "hole", why_hole(node.reason) if node.reason else str(extensions.get("message", ""))
    )


def why_hole(reason: holes.Reason) -> str:
    match reason:
        case holes.UnresolvedReference(target):
            return f"unresolved reference to {target}"
        case holes.DeletedDuringRefactor(transaction):
            return f"deleted during refactoring {transaction}"
    assert isinstance(reason, holes.TypeMismatch)
    return f"expected {reason.expected}, found {reason.found}"


def why_incomplete(incompleteness: holes.Incompleteness) -> str:
    return why_hole(incompleteness.reason) if isinstance(incompleteness, holes.Hole) else "draft"


def what_stands_in(body: v.Body) -> tuple[str, str, v.Value | None]:
    """For a body that is no expression: its kind, the details, and any expression that it has."""
    match body:
        case v.NativeBody(native_info=v.NativeInfo(hint, description)):
            kind = hint.platform if isinstance(hint, v.PlatformSpecific) else type(hint).__name__
            return "native", f"{kind}: {description}" if description else kind, None
        case v.ExternalBody(externals=externals, body=fallback):
            bindings = ", ".join(f"{e.external_name} on {e.target_platform}" for e in externals)
            return "external", bindings, fallback
    assert isinstance(body, v.IncompleteBody)
    return "incomplete", why_incomplete(body.incompleteness), body.partial_body
