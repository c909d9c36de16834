"""Format 4.1's facts and contexts. They are data: nothing in them is resolved or fetched."""

from morphfs.ir.node import Node, walk
from morphfs.ir.types import Linked


def facts_in(root: Node) -> list[Linked]:
    carriers = (each for node in walk(root) for each in (node, getattr(node, "attributes", None)))
    found = (getattr(carrier, "linked", None) for carrier in carriers)
    return [linked for linked in found if linked is not None]
