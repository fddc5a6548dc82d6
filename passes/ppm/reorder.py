"""Bring the uses of each patch close together."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation

from circls.dialects import ppm
from circls.passes.base import Pass
from circls.passes.ppm.searches.measurement_order import best_order, one_by_one
from circls.passes.ppm.support.rescheduling import reschedule


def _is_scheduled(op: Operation) -> bool:
    return isinstance(op, ppm.IdleOp) or (isinstance(op, ppm.MeasureOp) and op.batch is not None)


@dataclass(frozen=True)
class Reorder(Pass):
    """Reorder measurements to shorten the sum of the patches' live ranges.

    Anticommuting products keep their order, and so does whatever a result controls. Nothing moves
    past an idle, or past a measurement that already has a batch.
    """

    name = "reorder"
    stage = "ppm"

    def run(self, module: ModuleOp) -> None:
        reschedule(module, lambda problem: one_by_one(best_order(problem)), _is_scheduled)
