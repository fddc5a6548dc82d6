"""Turn each odd rotation into a measurement that consumes a magic state.

    data  ──┤ P ├──────────────────────┤ P if b ├──
            │   │ = a
    |T>   ──┤ Z ├──┤ S† if a ├──┤ X ├ = b

After the joint measurement, Z on the magic qubit equals P up to the sign a. So the fix-up can act
on the magic qubit, and no conditional operation on the data is more than a Pauli.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import count

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern, op_type_rewrite_pattern

from circls.dialects import ppm
from circls.passes.base import Pass, replace, rewrite


def magic_labels(taken: Container[str | None]) -> Iterator[str]:
    """`T[0]`, `T[1]` and so on, by which a magic state is known wherever later passes move it."""
    return (label for number in count() if (label := f"T[{number}]") not in taken)


@dataclass
class ExpandOddRotation(RewritePattern):
    labels: Iterator[str]

    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: ppm.RotateOp, rewriter: PatternRewriter) -> None:
        eighths = (-1 if op.negative else 1) * op.eighths.data % 8
        if not eighths % 2:
            return
        magic = ppm.PrepareOp(ppm.Preparation("t", "magic", next(self.labels)))
        magic.qubit.name_hint = "magic"
        joint = ppm.MeasureOp(op.letters + "Z", [*op.qubits, magic.qubit])
        gadget: list[Operation] = [magic, joint]
        sign = joint.bit
        # T† and (ST)† about P are T and ST about -P.
        if eighths > 4:
            gadget.append(inverted := ppm.ParityOp([sign], flip=True))
            sign = inverted.bit
        # Reading Y out in place of X adds the S of ST, up to a Pauli.
        with_s = eighths in (3, 5)
        readout = ppm.ReadoutOp("Y" if with_s else "X", magic.qubit)
        gadget += [ppm.FixupOp("-Z", [magic.qubit], sign), readout]
        byproduct = readout.bit
        if with_s:
            gadget.append(total := ppm.ParityOp([sign, byproduct], flip=True))
            byproduct = total.bit
        replace(rewriter, op, [*gadget, ppm.CorrectOp(op.letters, op.qubits, byproduct)])


@dataclass(frozen=True)
class ExpandTGadgets(Pass):
    """Replace each odd rotation by one gadget, which consumes one |T> state.

    A gadget is a joint measurement, a fix-up and a readout of the magic qubit, and a Pauli
    correction. Rotations by 1, 3, 5 and 7 are T, ST, (ST)† and T†. None is merged or dropped.
    """

    name = "expand-t-gadgets"
    stage = "ppm"

    def run(self, module: ModuleOp) -> None:
        taken = {op.preparation.data.label for op in module.ops if isinstance(op, ppm.PrepareOp)}
        rewrite(module, ExpandOddRotation(magic_labels(taken)))
