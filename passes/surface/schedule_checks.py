"""Choose the gate order of each patch and merge. `lattice.gate_ticks` shows the two orders."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp, StringAttr
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern, op_type_rewrite_pattern

from circls.dialects.surface import MergeOp, PrepareOp, merges_of
from circls.dialects.timeline import Timeline
from circls.passes.base import Pass, placed_program, rewrite


def linked_merges(merges: Sequence[MergeOp], some: Iterable[MergeOp]) -> set[MergeOp]:
    """`some` of a step's merges, and those that must keep time with them through shared patches."""
    merges_on: dict[SSAValue, list[MergeOp]] = defaultdict(list)
    for merge in merges:
        for patch in merge.patches:
            merges_on[patch].append(merge)
    pending, linked = list(some), set()
    while pending:
        linked.add(merge := pending.pop())
        for patch in merge.patches:
            pending += merges_on.pop(patch, ())
    return linked


def _safe_in_ordinary_order(timeline: Timeline) -> Iterator[Operation]:
    for step in timeline.steps:
        yield from step.births
        merges = merges_of(step)
        bent = (merge for merge in merges if not merge.is_straight(timeline.poses_of(merge)))
        diagonal = linked_merges(merges, bent)
        yield from (merge for merge in merges if merge not in diagonal)


@dataclass
class SetOrder(RewritePattern):
    ordinary: set[Operation]

    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: PrepareOp | MergeOp, rewriter: PatternRewriter) -> None:
        if op.order is None:
            op.order = StringAttr("ordinary" if op in self.ordinary else "diagonal")
            rewriter.notify_op_modified(op)


@dataclass(frozen=True)
class ScheduleChecks(Pass):
    """Give a gate order to each patch and merge that has none. The diagonal one suits any shape."""

    name = "schedule-checks"
    stage = "surface"

    ordinary_where_safe: bool = False
    """Use the ordinary N/Z order for idle patches and straight merges."""

    def run(self, module: ModuleOp) -> None:
        ordinary: set[Operation] = set()
        if self.ordinary_where_safe:
            ordinary.update(_safe_in_ordinary_order(placed_program(module).timeline()))
        rewrite(module, SetOrder(ordinary))
