"""A quick way to construct the ops of which a program has very many."""

from collections.abc import Sequence

from xdsl.ir import Attribute, Operation, SSAValue


def fill(
    op: Operation,
    operands: Sequence[SSAValue],
    result_types: Sequence[Attribute],
    **properties: Attribute | None,
) -> None:
    """Initialize an op from flat operands, without IRDL's slower general builder."""
    given = {name: value for name, value in properties.items() if value is not None}
    Operation.__init__(op, operands=operands, result_types=result_types, properties=given)
