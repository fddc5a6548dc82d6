"""Join the patches of each merge by a path of free tiles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern
from xdsl.rewriter import InsertPoint

from circls.dialects import layout
from circls.dialects.errors import CirclsError
from circls.passes.base import Pass, derived, placed_program, replace, rewrite
from circls.passes.layout.routing.one_merge import EXACT_UP_TO
from circls.passes.layout.routing.whole_program import RoutePlan, plan_routes

MARGIN = 1

# The exact search triples in time with each patch, and a failing one floods the whole floor.
LIMITS = {"exact-up-to": 14, "margin": 100}


@dataclass(frozen=True)
class RouteMerges(Pass):
    """Give each merge without a route its sides, and a tree over the tiles free in its step.

    A step whose merges do not fit side by side is split, and its ops keep their order. Where a
    merge has no route, its patches are rotated in a step before it. A patch that later takes part
    in a given route is rotated back at once.
    """

    name = "route"
    stage = "layout"

    exact_up_to: int = EXACT_UP_TO
    """Find the smallest tree for merges of up to this many patches, and a greedy one beyond."""
    margin: int = MARGIN
    """How many tiles the floor reaches beyond the outermost patches."""
    plan_rotations: bool = False
    """Rotate patches also to shorten a path, not only to unblock one."""
    rotation_penalty: float = 1.0
    """With plan-rotations, how many path tiles the rotations for one merge must save."""

    def run(self, module: ModuleOp) -> None:
        for option, value in (("exact-up-to", self.exact_up_to), ("margin", self.margin)):
            if not 0 <= value <= LIMITS[option]:
                raise CirclsError(
                    f"option '{option}' of pass 'route' must be from 0 to {LIMITS[option]}"
                )
        if not self.rotation_penalty >= 0:
            raise CirclsError("option 'rotation-penalty' of pass 'route' must be 0 or more")
        program = placed_program(module)
        if any(isinstance(op, layout.MergeOp) and op.route is None for op in program.body.ops):
            penalty = self.rotation_penalty if self.plan_rotations else None
            plan = plan_routes(program.timeline(), self.margin, self.exact_up_to, penalty)
            rewrite(module, ApplyRoutes(plan))


@dataclass
class ApplyRoutes(RewritePattern):
    """Give merges their routes and rotations, and begin a new step at each split."""

    plan: RoutePlan
    handles: dict[SSAValue, SSAValue] = field(default_factory=dict)
    """The latest handle of each patch that has been rotated."""

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if op in self.plan.splits:
            rewriter.insert(derived(layout.StepOp(), op), InsertPoint.before(op))
        if op in self.plan.routes and isinstance(op, layout.MergeOp):
            self.route(op, rewriter)
        elif any(value in self.handles for value in op.operands):
            op.operands = self.latest(op.operands)
            rewriter.notify_op_modified(op)

    def route(self, op: layout.MergeOp, rewriter: PatternRewriter) -> None:
        before = self.rotate(op.patches, self.plan.rotations_before.get(op, ()))
        merge = layout.MergeOp(op.pauli.data, self.latest(op.patches), self.plan.routes[op])
        after = self.rotate(op.patches, self.plan.rotations_after.get(op, ()))
        # Rotations stand between step markers, of which the outer ones may be there already.
        if isinstance(op.prev_op, layout.StepOp):
            before = before[1:]
        if isinstance(op.next_op, layout.StepOp):
            after = after[:-1]
        replace(rewriter, op, [*before, merge, *after], merge.results)

    def rotate(
        self, patches: Sequence[SSAValue], steps: Sequence[dict[int, str]]
    ) -> list[Operation]:
        ops: list[Operation] = [layout.StepOp()] if steps else []
        for step in steps:
            for position, via in step.items():
                patch = patches[position]
                rotation = layout.RotateOp(self.handles.get(patch, patch), via)
                rotation.rotated.name_hint = patch.name_hint
                self.handles[patch] = rotation.rotated
                ops.append(rotation)
            ops.append(layout.StepOp())
        return ops

    def latest(self, values: Sequence[SSAValue]) -> list[SSAValue]:
        return [self.handles.get(value, value) for value in values]
