"""Choose each patch's parity, on which no route depends, for few stretched seams."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern, op_type_rewrite_pattern

from circls.dialects import floor_ops, layout
from circls.dialects.floor_ops import PoseAttr
from circls.passes.base import Pass, placed_program, rewrite
from circls.passes.layout.parities import Agreement, choose_flips
from circls.passes.surface.convert_layout import route_of


@dataclass
class FlipParity(RewritePattern):
    flipped: set[floor_ops.Birth]

    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: layout.BirthOp, rewriter: PatternRewriter) -> None:
        if op in self.flipped:
            op.pose = PoseAttr(op.pose.data._replace(parity=1 - op.pose.data.parity))
            rewriter.notify_op_modified(op)


@dataclass(frozen=True)
class ChooseParities(Pass):
    """Give the patches of a routed layout the parities that leave few seams stretched."""

    name = "choose-parities"
    stage = "layout"

    def run(self, module: ModuleOp) -> None:
        timeline = placed_program(module).timeline()
        births = [birth for step in timeline.steps for birth in step.births]
        number = {birth: k for k, birth in enumerate(births)}

        def agreement(merge: floor_ops.Merge) -> Agreement:
            # A rotated handle's parity flips with that of its birth.
            ends = zip(merge.patches, route_of(merge).sides, strict=True)
            poses, born = timeline.poses, timeline.births
            return Agreement(
                tuple((number[born[p]], poses[p].measuring_class(side)) for p, side in ends)
            )

        merges = [agreement(merge) for step in timeline.steps for merge in step.merges]
        flips = choose_flips(len(births), merges)
        rewrite(module, FlipParity({birth for birth in births if flips[number[birth]]}))
