"""Let measurements on different patches share a step."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.dialects.builtin import IntAttr, ModuleOp
from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern, op_type_rewrite_pattern

from circls.dialects import ppm
from circls.passes.base import Pass, rewrite
from circls.passes.ppm.searches.fewest_batches import best_batches
from circls.passes.ppm.support.rescheduling import reschedule


@dataclass
class NumberBatch(RewritePattern):
    numbers: dict[Operation, IntAttr]

    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: ppm.MeasureOp, rewriter: PatternRewriter) -> None:
        if op.batch != self.numbers.get(op):
            op.batch = self.numbers.get(op)
            rewriter.notify_op_modified(op)


@dataclass(frozen=True)
class Batch(Pass):
    """Gather measurements that share no patch into batches, which run at once.

    It seeks the fewest batches first and the shortest live ranges second, and moves measurements
    where they commute, but never past an idle. Earlier batch numbers are replaced, and a
    measurement that runs alone gets none. `route` splits a batch whose paths do not fit.
    """

    name = "batch"
    stage = "ppm"

    def run(self, module: ModuleOp) -> None:
        steps = reschedule(module, best_batches, lambda op: isinstance(op, ppm.IdleOp))
        batches = [step for step in steps if len(step) > 1]
        numbers = {op: IntAttr(number) for number, batch in enumerate(batches) for op in batch}
        rewrite(module, NumberBatch(numbers))
