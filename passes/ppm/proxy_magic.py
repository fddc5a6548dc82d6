"""Put |Y> in the place of |T>, so that stim can simulate a circuit of the same shape."""

from __future__ import annotations

import logging
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern, op_type_rewrite_pattern

from circls.dialects import ppm
from circls.dialects.errors import op_error
from circls.passes.base import Pass, replace, rewrite


def announce_proxy() -> None:
    logging.getLogger("circls").warning(
        "circls: note: the proxy |Y> stands in for each |T> state, "
        "so the outputs are those of the program with S in place of T"
    )


def _prepares_t(op: Operation) -> bool:
    return isinstance(op, ppm.PrepareOp) and op.preparation.data.state == "t"


class PrepareY(RewritePattern):
    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: ppm.PrepareOp, rewriter: PatternRewriter) -> None:
        if _prepares_t(op):
            op.preparation = ppm.PreparationAttr(op.preparation.data._replace(state="y"))
            rewriter.notify_op_modified(op)


class FixUpByPauli(RewritePattern):
    """|Y> has twice the phase of |T>, so its fix-up turns twice as far: S† becomes Z."""

    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: ppm.FixupOp, rewriter: PatternRewriter) -> None:
        replace(rewriter, op, ppm.CorrectOp("Z", op.qubits, op.condition))


@dataclass(frozen=True)
class ProxyMagic(Pass):
    """Prepare |Y> in place of each |T>, and make each gadget's fix-up a Pauli correction.

    This changes what the program computes: T becomes S, and T† becomes S†. A notice says so.
    """

    name = "proxy-magic"
    stage = "ppm"

    def run(self, module: ModuleOp) -> None:
        magic: set[SSAValue] = {op.results[0] for op in module.ops if _prepares_t(op)}
        for op in module.ops:
            if isinstance(op, ppm.FixupOp) and (op.letters != "Z" or op.qubits[0] not in magic):
                raise op_error(
                    op,
                    "has no proxy, and stim cannot simulate it: "
                    "a T gadget's fix-up is about Z on one qubit that was prepared as 't'",
                )
        if magic:
            rewrite(module, PrepareY(), FixUpByPauli())
            announce_proxy()
