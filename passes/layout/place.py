"""The `place` pass."""

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp

from circls.dialects import ppm
from circls.dialects.grid import Pose
from circls.passes.base import Pass
from circls.passes.layout.convert_ppm import convert_to_layout
from circls.passes.layout.row_order import row_order_tiles


@dataclass(frozen=True)
class Place(Pass):
    """Give each qubit a tile of the odd-odd floor, in row order, and each measurement a step.

    The result is at the layout stage, with its merges left for `route`.
    """

    name = "place"
    stage = "ppm"

    def run(self, module: ModuleOp) -> None:
        qubits = [op.qubit for op in module.ops if isinstance(op, ppm.PrepareOp)]
        poses = map(Pose, row_order_tiles(len(qubits)))
        convert_to_layout(module, dict(zip(qubits, poses, strict=True)))
