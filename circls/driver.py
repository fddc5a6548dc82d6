"""From a program to its lowered IR, circuit text and report: shared by the API and the commands."""

from itertools import takewhile
from typing import TextIO

from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from circls.frontends.program import Source
from circls.frontends.synthesis import synthesis_of
from circls.metrics import magic_proxy, metrics_of
from circls.passes.ppm.proxy_magic import announce_proxy
from circls.passes.progress import phase
from circls.passes.surface.convert_layout import ConvertLayoutToSurface
from circls.pipeline import errors_placed_in, rare_collections, remaining_passes, run_passes
from circls.report import Report, make_report
from circls.settings import Settings, choose_passes


@rare_collections()
def compile_to(out: TextIO, source: Source, settings: Settings) -> Report:
    """Lower the program all the way, write its stim circuit to `out`, and return its report."""
    from circls.target.emit import write_circuit

    module = source.module
    distance, passes = choose_passes(source, settings)
    with errors_placed_in(source.name):
        _lower(module, passes)
        with phase("writing"):
            emitted = write_circuit(module, out)
        with phase("metrics"):
            metrics = metrics_of(module, distance) | emitted.figures
        return make_report(
            distance, magic_proxy(module), metrics, emitted.outputs, synthesis_of(module)
        )


def estimate_report(source: Source, settings: Settings) -> Report:
    """Lower the program as far as its layout, and return a report of what that costs."""
    distance, passes = choose_passes(source, settings)
    to_layout = takewhile(lambda step: step.name != ConvertLayoutToSurface.name, passes)
    return _cost_after(list(to_layout), source, distance)


def lowered_report(source: Source, settings: Settings) -> Report:
    """Lower the program all the way, and return a report of its cost without writing a circuit."""
    distance, passes = choose_passes(source, settings)
    return _cost_after(passes, source, distance)


def announce_earlier_proxy(module: ModuleOp) -> None:
    """Give the notice for a program that comes with |Y> for |T>; `proxy-magic` gives its own."""
    if magic_proxy(module):
        announce_proxy()


@rare_collections()
def _cost_after(passes: list[ModulePass], source: Source, distance: int) -> Report:
    module = source.module
    with errors_placed_in(source.name):
        _lower(module, passes)
        with phase("metrics"):
            metrics = metrics_of(module, distance)
        return make_report(distance, magic_proxy(module), metrics, synthesis=synthesis_of(module))


def _lower(module: ModuleOp, passes: list[ModulePass]) -> None:
    announce_earlier_proxy(module)
    run_passes(remaining_passes(passes, module), module)
