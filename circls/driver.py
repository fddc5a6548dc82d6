"""From a program to its lowered IR, circuit text and report: shared by the API and the commands."""

import operator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import TextIO

from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from circls.dialects.errors import CirclsError, place_of
from circls.dialects.lattice import distance_problem
from circls.dialects.stages import program_of
from circls.dialects.surface import CircuitOp
from circls.frontends.synthesis import synthesis_of
from circls.insertion import Insert, with_inserted
from circls.metrics import magic_proxy, metrics_of
from circls.passes.ppm.proxy_magic import announce_proxy
from circls.passes.progress import phase
from circls.passes.surface.convert_layout import ConvertLayoutToSurface
from circls.pipeline import errors_placed_in, rare_collections, remaining_passes, run_passes
from circls.pipeline_syntax import format_pipeline, parse_pipeline
from circls.plans.plan import Plan
from circls.presets import PRESETS, preset_passes
from circls.report import Report, make_report

DEFAULT_DISTANCE = 3


@dataclass(frozen=True)
class Source:
    """A program as read, and the name by which errors refer to it. Lowering changes `module`."""

    module: ModuleOp
    name: str


@dataclass(frozen=True)
class Settings:
    """How to compile, as the user gave it and not yet checked."""

    distance: int | None = None
    preset: str = "best"
    pipeline: str | None = None
    floor: tuple[int, int] | None = None
    insert: Insert | None = field(default=None, kw_only=True)
    plan: Plan | None = field(default=None, kw_only=True)


def preset_pipeline(preset: str, distance: int | None, floor: tuple[int, int] | None = None) -> str:
    """The preset as the text of a pass pipeline."""
    if preset not in PRESETS:
        raise CirclsError(f"unknown preset {preset!r}; the presets are: {', '.join(PRESETS)}")
    if floor is not None and preset != "best":
        raise CirclsError(f"only the preset 'best' can keep to a bounded floor, not {preset!r}")
    return format_pipeline(preset_passes(preset, _checked(distance), _checked_floor(floor)))


@rare_collections()
def compile_to(out: TextIO, source: Source, settings: Settings) -> Report:
    """Lower the program all the way, write its stim circuit to `out`, and return its report."""
    from circls.target.emit import write_circuit

    module = source.module
    distance, passes = _plan(source, settings)
    with errors_placed_in(source.name):
        _lower(module, passes)
        with phase("writing"):
            emitted = write_circuit(module, out)
        with phase("metrics"):
            metrics = metrics_of(module, distance) | emitted.figures
        return make_report(
            distance, magic_proxy(module), metrics, emitted.outputs, synthesis_of(module)
        )


@rare_collections()
def estimate_report(source: Source, settings: Settings) -> Report:
    """Lower the program as far as its layout, and return a report of what that costs."""
    module = source.module
    distance, passes = _plan(source, settings)
    passes = list(takewhile(lambda step: step.name != ConvertLayoutToSurface.name, passes))
    with errors_placed_in(source.name):
        _lower(module, passes)
        with phase("metrics"):
            metrics = metrics_of(module, distance)
        return make_report(distance, magic_proxy(module), metrics, synthesis=synthesis_of(module))


@rare_collections()
def lowered_report(source: Source, settings: Settings) -> Report:
    """Lower the program all the way, and return a report of its cost without writing a circuit."""
    module = source.module
    distance, passes = _plan(source, settings)
    with errors_placed_in(source.name):
        _lower(module, passes)
        return make_report(distance, magic_proxy(module), metrics_of(module, distance))


def _lower(module: ModuleOp, passes: list[ModulePass]) -> None:
    # `proxy-magic` gives the notice for the states that it replaces itself.
    if magic_proxy(module):
        announce_proxy()
    run_passes(remaining_passes(passes, module), module)


def _plan(source: Source, settings: Settings) -> tuple[int, list[ModulePass]]:
    """The distance and the passes, with those that the user inserts."""
    distance, own = _own_passes(source, settings)
    passes = with_inserted(own, settings.insert)
    if settings.plan is not None:
        from circls.plans.replay import with_plan

        if settings.floor is not None:
            raise CirclsError("a plan brings its own grid, so no floor can bound it")
        replayed = with_plan(settings.plan, passes, source.module)
        if lost := {*map(id, passes)} - {*map(id, own)} - {*map(id, replayed)}:
            name = next(step.name for step in passes if id(step) in lost)
            raise CirclsError(f"cannot insert '{name}': a plan replaces the passes of its stage")
        return distance, replayed
    for step in passes[: len(passes) - len(remaining_passes(passes, source.module))]:
        if not any(step is each for each in own):
            problem = f"cannot insert '{step.name}': the program is already past its stage"
            raise CirclsError(problem, source.name)
    return distance, passes


def _own_passes(source: Source, settings: Settings) -> tuple[int, list[ModulePass]]:
    """The distance and the passes. A pipeline replaces the preset, and may set the distance."""
    asked, pipeline, floor = settings.distance, settings.pipeline, settings.floor
    if floor is not None and pipeline is not None:
        raise CirclsError("a pipeline bounds its own floor: write 'pack{width=W height=H}' in it")
    if floor is not None and program_of(source.module) is not None:
        raise CirclsError("the program is already placed, so no floor can bound it", source.name)
    if pipeline is None:
        distance = _distance_for(source, asked)
        return distance, parse_pipeline(preset_pipeline(settings.preset, distance, floor))
    if not isinstance(pipeline, str):
        raise CirclsError(f"a pass pipeline is text, not a value of type {type(pipeline).__name__}")
    passes = parse_pipeline(pipeline)
    for step in passes:
        if isinstance(step, ConvertLayoutToSurface):
            if asked not in (None, step.distance):
                raise CirclsError(
                    f"the pipeline lowers at distance {step.distance}, not {asked}; "
                    f"leave the distance out, or write '{step.name}{{distance={asked}}}'"
                )
            asked = step.distance
    return _distance_for(source, asked), passes


def _checked(distance: int | None) -> int:
    if distance is None:
        return DEFAULT_DISTANCE
    try:
        distance = operator.index(distance)
    except TypeError:
        raise CirclsError(f"the distance must be a whole number, not {distance!r}") from None
    if problem := distance_problem(distance):
        raise CirclsError(problem)
    return distance


def _checked_floor(floor: tuple[int, int] | None) -> tuple[int, int] | None:
    if floor is None:
        return None
    try:
        width, height = map(operator.index, floor)
    except (TypeError, ValueError):
        width = height = 0
    if min(width, height) < 1:
        raise CirclsError(f"a floor is a width and a height of at least one tile, not {floor!r}")
    return width, height


def _distance_for(source: Source, asked: int | None) -> int:
    """The distance to compile at. A program at the `surface` stage already has its own."""
    distance = _checked(asked)
    program = program_of(source.module)
    if not isinstance(program, CircuitOp):
        return distance
    own: int = program.distance.data
    if asked is not None and distance != own:
        raise CirclsError(
            f"the program is already lowered at distance {own}, not {distance}; "
            "leave the distance out, or start from an earlier stage",
            place_of(program) or source.name,
        )
    return own
