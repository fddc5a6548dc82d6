"""Put parities and outputs back in order, after a pass has delayed the bits that they read."""

from __future__ import annotations

from dataclasses import dataclass, field

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern, op_type_rewrite_pattern
from xdsl.rewriter import InsertPoint

from circls.dialects.ppm import (
    OutputOp,
    ParityOp,
)
from circls.passes.base import move, rewrite


def wait_for_terms(module: ModuleOp) -> None:
    ops = list(module.ops)
    rewrite(module, WaitForTerms({op: index for index, op in enumerate(ops)}, ops))


@dataclass
class WaitForTerms(RewritePattern):
    """Move a parity or an output down to where its bits are known. Outputs keep their order."""

    position: dict[Operation, int]
    last_at: list[Operation]
    """For each position, the op that stood there, or the last one that was moved behind it."""
    last_output: int = field(default=0, init=False)

    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: ParityOp | OutputOp, rewriter: PatternRewriter) -> None:
        owners = (value.owner for value in op.operands)
        due = max((self.position[o] for o in owners if isinstance(o, Operation)), default=0)
        if isinstance(op, OutputOp):
            due = self.last_output = max(due, self.last_output)
        if due > self.position[op]:
            move(rewriter, op, InsertPoint.after(self.last_at[due]))
            self.position[op] = due
            self.last_at[due] = op
