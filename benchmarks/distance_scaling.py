"""The logical error rate against the code distance, under each preset.

    python benchmarks/distance_scaling.py dj_16 toffoli_1 -d 3 5 7 9 -p 2e-3 --plot scaling.png

Without programs it takes those two. A point with no failure is given as an upper bound.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import groupby
from typing import BinaryIO

import harness
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import circls
from circls.dialects.errors import CirclsError
from circls.files.writing import open_output
from circls.sampling.rates import ErrorRate

_PRESETS = ("static", "paper", "best")
_USUAL_PROGRAMS = ("dj_16", "toffoli_1")

Sweep = tuple[str, Sequence[ErrorRate]]
"""A program's name, and its rates by preset, then p, then distance."""


def curves(rates: Sequence[ErrorRate]) -> Iterator[tuple[tuple[str, float], list[ErrorRate]]]:
    for setting, points in groupby(rates, lambda point: (point.preset, point.p)):
        yield setting, list(points)


def suppression(curve: Sequence[ErrorRate]) -> float | None:
    """The mean factor by which the rate falls from d to d + 2, between the curve's two ends."""
    first, last = curve[0], curve[-1]
    if first is last or first.rate is None or last.rate is None:
        return None
    return float((first.rate / last.rate) ** (2 / (last.distance - first.distance)))


def table(sweeps: Sequence[Sweep]) -> str:
    distances = sorted({point.distance for _, rates in sweeps for point in rates})
    rows = []
    for name, rates in sweeps:
        for (preset, p), curve in curves(rates):
            factor = suppression(curve)
            fall = "n/a" if factor is None else f"{factor:.1f}"
            rows.append([name, preset, f"{p:g}", *map(harness.rate_text, curve), fall])
    head = ["program", "preset", "p", *(f"d = {d}" for d in distances), "suppression"]
    return harness.markdown_table(head, rows)


def draw(sweeps: Sequence[Sweep], out: BinaryIO) -> None:
    """A PNG with a panel for each program."""
    figure = Figure(figsize=(4.8 * len(sweeps), 4), layout="constrained")
    [panels] = figure.subplots(1, len(sweeps), sharey=True, squeeze=False)
    for (name, rates), axes in zip(sweeps, panels, strict=True):
        for index, ((preset, p), curve) in enumerate(curves(rates)):
            _draw_curve(axes, curve, f"{preset}, p = {p:g}", index)
        axes.set(yscale="log", xticks=sorted({point.distance for point in rates}))
        axes.set(xlabel="code distance d", ylabel="logical error rate per shot (95% interval)")
        axes.set_title(name, parse_math=False)
        axes.label_outer()
        axes.grid(which="both", alpha=0.25)
        axes.legend(loc="lower left")
    figure.savefig(out, format="png", dpi=120)


def _draw_curve(axes: Axes, curve: Sequence[ErrorRate], label: str, index: int) -> None:
    """Rates with their intervals, and a hollow triangle at each upper bound."""
    seen = [(point.distance, point.rate, *point.interval) for point in curve if point.rate]
    ds, rates, lows, highs = np.reshape(seen, (-1, 4)).T
    color, marker = f"C{index}", "osD"[index % 3]
    bars = [rates - lows, highs - rates]
    axes.errorbar(ds, rates, bars, label=label, color=color, marker=marker, markersize=4, capsize=3)
    for point in curve:
        if point.rate is None:
            axes.plot(point.distance, point.interval[1], "v", color=color, fillstyle="none")


def tables(options: argparse.Namespace) -> Iterator[str]:
    if options.plot is not None and not options.plot.lower().endswith(".png"):
        raise CirclsError("the plot's name must end in .png", options.plot)
    programs = harness.load_programs(options.programs or _USUAL_PROGRAMS)
    sampler = harness.sampler_options(options)
    sweeps: list[Sweep] = []
    # The plot is opened first, so that a bad path fails before the work.
    with nullcontext() if options.plot is None else open_output(options.plot) as plot:
        for program in programs:
            with harness.working_on(program):
                rates = circls.ler(program.module, options.distance, preset=_PRESETS, **sampler)
            sweeps.append((program.name, rates))
        if plot is not None:
            draw(sweeps, plot.buffer)
    yield "## Logical error rate against distance"
    yield table(sweeps)
    yield (
        "A cell is the rate, with failures/shots; ≤ marks a 95% upper bound. Suppression is the "
        "mean factor by which the rate falls from d to d + 2."
    )


def main(arguments: Sequence[str] | None = None) -> int:
    parser = harness.make_sweep_parser(__doc__, distances=[3, 5, 7, 9], ps=[2e-3])
    parser.add_argument("--plot", metavar="OUT.png", help="draw a panel for each program")
    return harness.run_script(parser, arguments, tables)


if __name__ == "__main__":
    sys.exit(main())
