"""Check 4: the passes preserved what is measured, for every input state."""

from collections.abc import Sequence

from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from circls.dialects import ppm
from circls.dialects.stages import stage_of
from circls.passes.progress import phase
from circls.passes.surface.convert_layout import ConvertLayoutToSurface
from circls.pipeline import run_passes
from circls.semantics.equivalence import EquivalenceChecker
from circls.verification.result import Check


def lower_and_check(passes: Sequence[ModulePass], module: ModuleOp) -> Check:
    """Run the passes, and compare with the original after each `ppm` pass and the last layout."""
    lowering = (k for k, step in enumerate(passes) if isinstance(step, ConvertLayoutToSurface))
    logical = 0 if stage_of(module) == "surface" else next(lowering, len(passes))
    if not any(isinstance(op, ppm.OutputOp) for op in module.walk()):
        logical, check = 0, Check("not checked", "the program has no outputs")
    elif not logical:
        check = Check("not checked", "the program is already laid out, so no pass rewrote it")
    else:
        logical, check = _run_checked(passes[:logical], module)
    run_passes(passes[logical:], module)
    return check


def _run_checked(passes: Sequence[ModulePass], module: ModuleOp) -> tuple[int, Check]:
    """How many of the passes ran, which is all unless one broke the program, and the outcome."""
    checker = EquivalenceChecker(module)
    done = 0
    while done < len(passes):
        # A layout is compared once it is complete.
        group = passes[done : done + 1] if stage_of(module) == "ppm" else passes[done:]
        run_passes(group, module)
        done += len(group)
        with phase("checking rewrites"):
            problem = checker.check(module)
        if problem is not None:
            names = ", ".join(f"'{step.name}'" for step in group)
            return done, Check("failed", f"after {names}: {problem}")
    return done, Check("passed", "the passes keep the outputs' distribution for every input state")
