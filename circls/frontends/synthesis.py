"""Approximate a rotation by Clifford and T gates, and keep on the module that this was done."""

from __future__ import annotations

import logging
from functools import lru_cache
from numbers import Real

from xdsl.dialects.builtin import DictionaryAttr, FloatAttr, IntegerAttr, ModuleOp, f64, i64

from circls.dialects.errors import CirclsError

TIGHTEST, LOOSEST = 1e-12, 0.1
OPTION = "--synthesize TOLERANCE (in Python, synthesize=TOLERANCE)"
_ATTRIBUTE = "ppm.synthesis"


def check_tolerance(tolerance: object) -> None:
    if tolerance is None or (
        isinstance(tolerance, Real) and TIGHTEST <= float(tolerance) <= LOOSEST
    ):
        return
    raise CirclsError(
        f"the synthesis tolerance must be a number from {TIGHTEST} to {LOOSEST}, not {tolerance!r}"
    )


@lru_cache(maxsize=4096)
def approximate_rz(angle: float, tolerance: float) -> tuple[str, ...]:
    """OpenQASM gates, earliest first, within `tolerance` of `rz(angle)` in operator norm."""
    from qiskit.synthesis import gridsynth_rz

    return tuple(step.name for step in gridsynth_rz(angle, tolerance).data)


def record_synthesis(module: ModuleOp, tolerance: float, rotations: int, t_count: int) -> None:
    """Tell the user, and mark the module so that a report from any later stage says it too."""
    module.attributes[_ATTRIBUTE] = DictionaryAttr(
        {
            "tolerance": FloatAttr(tolerance, f64),
            "rotations": IntegerAttr(rotations, i64),
            "t_count": IntegerAttr(t_count, i64),
        }
    )
    logging.getLogger("circls").warning(
        "circls: note: synthesized %d %s, each to tolerance %g; the program's T count is %d",
        rotations,
        "rotation" if rotations == 1 else "rotations",
        tolerance,
        t_count,
    )


def synthesis_of(module: ModuleOp) -> dict[str, float] | None:
    """The tolerance, the rotations approximated and the whole program's T count, if recorded."""
    record = module.attributes.get(_ATTRIBUTE)
    if not isinstance(record, DictionaryAttr):
        return None
    return {
        name: figure.value.data
        for name, figure in record.data.items()
        if isinstance(figure, FloatAttr | IntegerAttr)
    }
