"""Writes a `surface` program as a stim circuit, and says which records make each output."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TextIO

from xdsl.dialects.builtin import ModuleOp

from circls.dialects import surface
from circls.dialects.errors import CirclsError
from circls.dialects.pauli import bits
from circls.dialects.stages import program_of, stage_of
from circls.passes.progress import counted
from circls.target.frames import LogicalFrames
from circls.target.steps import StepLowering, Unit
from circls.target.template import Template
from circls.target.writer import StimWriter


class Output(NamedTuple):
    """A bit of the program: the XOR of these measurement records and `flip`."""

    name: str
    records: list[int]
    flip: int


class Emitted(NamedTuple):
    outputs: list[Output]
    figures: dict[str, int]


def write_circuit(module: ModuleOp, out: TextIO) -> Emitted:
    """Stream the circuit of a module that has been verified."""
    program = program_of(module)
    if not isinstance(program, surface.CircuitOp):
        raise CirclsError(
            f"the program was left unlowered at the {stage_of(module)} stage, "
            "but the stim target takes the surface stage"
        )
    distance, timeline = program.distance.data, program.timeline()
    frames = LogicalFrames(program.body.block)
    lowering, writer = StepLowering(distance, timeline, frames), StimWriter(distance, out)
    outputs = _OutputRecords(frames, writer)
    for step in counted(timeline.steps):
        folding = lowering.folding(step)
        if units := _by_template(lowering.units(step, folding.rounds)):
            outputs.add(units, writer.begin_step(units, folding))
            writer.end_step()
    finished = outputs.finished()
    writer.steps.flush()
    figures = {
        "ticks": writer.steps.ticks,
        "qubit_ticks": writer.qubit_ticks,
        "physical_qubits": len(writer.qubits),
    }
    return Emitted(finished, figures)


def _by_template(units: Iterable[Unit]) -> list[Unit]:
    """The writer takes a run of one template at once."""
    alike: dict[Template, list[Unit]] = defaultdict(list)
    for unit in units:
        alike[unit.template].append(unit)
    return [unit for run in alike.values() for unit in run]


class _OutputRecords:
    """Hands each step's logical records to the outputs and the observables that they feed."""

    def __init__(self, frames: LogicalFrames, writer: StimWriter) -> None:
        self.names, self.flipped, self.writer = frames.names, frames.flipped, writer
        fixed = frames.fixed_parities()
        self.unwritten = (1 << len(fixed)) - 1
        self.records: list[list[int]] = [[] for _ in self.names]
        self.observables_of = [0] * len(self.names)
        for observable, parity in enumerate(fixed):
            for output in bits(parity):
                self.observables_of[output] |= 1 << observable

    def add(self, units: Sequence[Unit], records: list[list[int]]) -> None:
        feeds: dict[int, int] = defaultdict(int)
        for (_, template, masks), own in zip(units, records, strict=True):
            for term, mask in masks.items():
                for k in template.terms[term] if mask else ():
                    feeds[own[k]] ^= mask
        alike: dict[int, list[int]] = defaultdict(list)
        for record in sorted(feeds):
            alike[feeds[record]].append(record)

        included: dict[int, list[int]] = defaultdict(list)
        for mask, group in alike.items():
            observables = 0
            unfolded = self.writer.unfolded(group) if mask else []
            for output in bits(mask):
                self.records[output] += unfolded
                observables ^= self.observables_of[output]
            for observable in bits(observables):
                included[observable] += group
        for observable in sorted(included):
            self.writer.include(observable, included[observable])
            self.unwritten &= ~(1 << observable)

    def finished(self) -> list[Output]:
        for observable in bits(self.unwritten):
            self.writer.steps.annotate(f"OBSERVABLE_INCLUDE({observable})\n")
        return [
            Output(name, sorted(records), self.flipped >> k & 1)
            for k, (name, records) in enumerate(zip(self.names, self.records, strict=True))
        ]
