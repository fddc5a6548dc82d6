"""From `ppm` to `layout`, once a placer has chosen a pose for each qubit.

A placer that reuses tiles reads the live ranges from `steps.assign_steps`, after `require_ready`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, Region, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern

from circls.dialects import layout, ppm
from circls.dialects.errors import op_error
from circls.dialects.grid import Pose
from circls.passes.base import derived, replace, rewrite
from circls.passes.layout.steps import assign_steps


def convert_to_layout(module: ModuleOp, poses: Mapping[SSAValue, Pose]) -> None:
    """Turn a `ppm` module into a `layout.floor` whose merges are not routed yet."""
    require_ready(module)
    steps = assign_steps(list(module.ops))
    rewrite(module, ConvertOp(poses, steps))
    _gather_on_floor(module, steps)


def require_ready(module: ModuleOp) -> None:
    """Refuse the first op that patches on a floor cannot carry out."""
    for op in module.ops:
        if problem := _problem(op):
            raise op_error(op, f"cannot be placed: {problem}")


def _problem(op: Operation) -> str | None:
    match op:
        case ppm.PrepareOp() if op.preparation.data.state == "t":
            return "stim cannot simulate |T>; run 'proxy-magic' first"
        case ppm.FixupOp():
            return "stim cannot simulate a fix-up; run 'proxy-magic' first"
        case ppm.PrepareOp():
            if not any(isinstance(use.operation, ppm.ReadoutOp) for use in op.qubit.uses):
                return "its qubit is never read out; run 'allocate-patches' first"
        case ppm.MeasureOp() if len(op.qubits) == 1:
            return "a merge needs two qubits; run 'allocate-patches' first"
        case ppm.MeasureOp() if "Y" in op.letters:
            return "a merge measures only X and Z; run 'remove-y-factors' first"
        case ppm.MeasureOp() if op.negative:
            return "a merge has no sign; run 'allocate-patches' first"
        case ppm.RotateOp() if op.eighths.data % 2:
            return "it needs a magic state; run 'expand-t-gadgets' and 'proxy-magic' first"
        case ppm.GateOp() | ppm.RotateOp():
            return "patches only merge; run 'commute-cliffords' first"
        case ppm.MeasureOp() | ppm.ReadoutOp() | ppm.IdleOp() | ppm.CorrectOp():
            return None
        case _ if not isinstance(op, ppm.ParityOp | ppm.OutputOp):
            return "the layout dialect has no such op"
    return None


@dataclass
class ConvertOp(RewritePattern):
    """Replace an op on qubits by the same op on patches, which takes over its step."""

    poses: Mapping[SSAValue, Pose]
    steps: dict[Operation, int]

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        new: Operation
        match op:
            case ppm.PrepareOp():
                new = layout.BirthOp(op.preparation.data, self.poses[op.qubit])
            case ppm.MeasureOp():
                new = layout.MergeOp(op.letters, op.qubits)
            case ppm.ReadoutOp():
                new = layout.ReadoutOp(op.basis.data, op.qubit)
            case ppm.IdleOp():
                new = layout.IdleOp(op.qubit, op.rounds.data)
            case ppm.CorrectOp():
                # The sign of a correction is a global phase.
                new = layout.CorrectOp(op.letters, op.qubits, op.condition)
            case _:
                return
        self.steps[new] = self.steps.pop(op)
        replace(rewriter, op, new)


def _gather_on_floor(module: ModuleOp, steps: dict[Operation, int]) -> None:
    # Outputs are reported in the order of their ops, so none may overtake another.
    latest = 0
    for op in module.ops:
        if isinstance(op, ppm.OutputOp):
            steps[op] = latest = max(latest, steps[op])
    block, begun = Block(), -1
    for op in sorted(module.ops, key=steps.__getitem__):
        if steps[op] > begun and not isinstance(op, ppm.ParityOp | ppm.OutputOp):
            block.add_op(derived(layout.StepOp(), op))
            begun = steps[op]
        block.add_op(module.body.block.detach_op(op))
    module.body.block.add_op(layout.FloorOp(Region(block)))
