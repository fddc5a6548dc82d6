"""A program with T gates as a Clifford program on unknown states.

An odd rotation becomes its gadget, on an unknown magic state. A fix-up about P becomes

    unknown ──●── X: an output            and its condition is an output too.
              │
    data    ──P──

Where the first output is 0, the state a|0> + b|1> has applied a + bP. That covers the fix-up and
its absence alike, so two programs that agree in this form also agree with the true |T>.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from xdsl.ir import Operation

from circls.dialects.errors import place_of
from circls.dialects.pauli import Pauli, bits
from circls.dialects.ppm import EIGENSTATES, STATE_OF, Preparation
from circls.passes.ppm.expand_t_gadgets import magic_labels
from circls.semantics.instructions import (
    Correct,
    Fixup,
    Gate,
    Instruction,
    Measure,
    Output,
    Prepare,
    Rotate,
)
from circls.semantics.observables import before_gate

FIXUP = "fix-up"
"""The role of the unknown state that stands for a fix-up."""


class Unknown(NamedTuple):
    """An input, a magic state or a fix-up, and all that may identify it after a rewrite."""

    qubit: int
    preparation: Preparation
    op: Operation
    place: str | None
    hint: str | None

    @classmethod
    def of(cls, step: Prepare) -> Unknown:
        hint = step.op.results[0].name_hint if step.op.results else None
        return cls(*step, place_of(step.op), hint)

    @property
    def name(self) -> str:
        label, role = self.preparation.label, self.preparation.role
        name = label or (f"%{self.hint}" if self.hint else self.place or f"#{self.qubit}")
        return f"{FIXUP} of {name}" if role == FIXUP else name

    @property
    def state(self) -> str:
        """The state that the program asked for, before any Clifford was absorbed."""
        if self.preparation.absorbed is None:
            return self.preparation.state
        letter, negative = EIGENSTATES[self.preparation.state]
        letter, negated = before_gate(self.preparation.absorbed, letter)
        return STATE_OF[letter, negative != negated]


def has_t(instructions: Sequence[Instruction]) -> bool:
    return any(
        (isinstance(step, Rotate) and step.eighths % 2)
        or (isinstance(step, Prepare) and step.preparation.state == "t")
        for step in instructions
    )


class CliffordForm:
    """The Clifford program. With `proxy`, a fix-up is the Pauli that |Y> would need."""

    def __init__(self, instructions: Sequence[Instruction], proxy: bool) -> None:
        self.instructions: list[Instruction] = []
        self.outputs: list[str | tuple[Unknown, str]] = []
        """In order: the name of each of the program's own, or a fix-up and the part of it."""
        self._proxy = proxy
        self._labels = {
            s.qubit: s.preparation.label for s in instructions if isinstance(s, Prepare)
        }
        self._magic_labels = magic_labels(set(self._labels.values()))
        self._records = sum(isinstance(step, Measure) for step in instructions)
        for step in instructions:
            if isinstance(step, Rotate) and step.eighths % 2:
                self._gadget(step)
            elif isinstance(step, Fixup):
                self._fixup(step)
            else:
                self.instructions.append(step)
                if isinstance(step, Output):
                    self.outputs.append(step.name)
        prepares = (step for step in self.instructions if isinstance(step, Prepare))
        self.unknowns = [Unknown.of(s) for s in prepares if s.preparation.role != "ancilla"]

    def _gadget(self, step: Rotate) -> None:
        # T† and (ST)† about P are T and ST about -P.
        pauli = step.pauli.times_i(2 * (step.eighths > 4))
        magic = self._prepare(Preparation("t", "magic", next(self._magic_labels)), step.op).qubit
        sign = self._measure(pauli.times(Pauli.of("Z", [magic])))
        self._fixup(Fixup(Pauli.of("Z", [magic], negative=True), sign, step.op))
        self.instructions.append(Correct(pauli, self._measure(Pauli.of("X", [magic]))))
        if step.eighths in (3, 5):
            self.instructions.append(Rotate(pauli, 2, step.op))

    def _fixup(self, step: Fixup) -> None:
        if self._proxy:
            self.instructions.append(Correct(step.pauli, step.condition))
            return
        label = self._labels[max(bits(step.pauli.support))]
        control = self._prepare(Preparation("", FIXUP, label), step.op)
        for qubit, letter in step.pauli.factors().items():
            self.instructions.append(Gate(f"C{letter}", [control.qubit, qubit]))
        result = self._measure(Pauli.of("X", [control.qubit], step.pauli.negative))
        for part, parity in (("condition", step.condition), ("result", result)):
            self.instructions.append(Output(part, parity))
            self.outputs.append((Unknown.of(control), part))

    def _prepare(self, preparation: Preparation, op: Operation) -> Prepare:
        step = Prepare(len(self._labels), preparation, op)
        self._labels[step.qubit] = preparation.label
        self.instructions.append(step)
        return step

    def _measure(self, pauli: Pauli) -> int:
        self._records += 1
        self.instructions.append(Measure(pauli, 1 << self._records))
        return 1 << self._records
