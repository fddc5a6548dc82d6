"""Measurement re-selection."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern, op_type_rewrite_pattern
from xdsl.rewriter import InsertPoint

from circls.dialects.pauli import Pauli
from circls.dialects.ppm import (
    BitType,
    MeasureOp,
    OutputOp,
    ParityOp,
    PrepareOp,
    ProductOp,
    ReadoutOp,
)
from circls.passes.base import Pass, derived, replace, rewrite
from circls.passes.ppm.searches.lighter_products import Selection, Slot, reselect
from circls.passes.ppm.support.wait_for_terms import wait_for_terms


def _deadlines(ops: Sequence[Operation]) -> dict[SSAValue, int]:
    """For each bit that controls an op, directly or through parities, the first such op."""
    deadlines: dict[SSAValue, int] = {}
    for index, op in reversed(list(enumerate(ops))):
        due = deadlines.get(op.bit) if isinstance(op, ParityOp) else index
        if due is None or isinstance(op, OutputOp):
            continue
        for value in op.operands:
            if isinstance(value.type, BitType):
                deadlines[value] = min(due, deadlines.get(value, due))
    return deadlines


def _slots(ops: Sequence[Operation], prepares: Sequence[PrepareOp]) -> list[Slot]:
    number: dict[SSAValue, int] = {op.qubit: index for index, op in enumerate(prepares)}
    magic = sum(1 << number[op.qubit] for op in prepares if op.preparation.data.role == "magic")
    deadlines = _deadlines(ops)

    def slot(op: Operation) -> Slot:
        qubits = [number[value] for value in (*op.operands, *op.results) if value in number]
        if isinstance(op, ReadoutOp):
            pauli = Pauli.of(op.basis.data, qubits)
            return Slot(pauli, qubits, source=not pauli.support & magic)
        if not isinstance(op, ProductOp):
            return Slot(fences=qubits)
        pauli = Pauli.of(op.letters, qubits, op.negative)
        if not isinstance(op, MeasureOp):
            return Slot(pauli)
        # No source touches a magic state, so every letter on one stays where it is.
        source = not pauli.support & magic
        return Slot(pauli, source=source, target=True, deadline=deadlines.get(op.bit))

    return [slot(op) for op in ops]


class MeasureSelected(RewritePattern):
    """Measure the selected product, and recover the old result once its terms are all known."""

    def __init__(
        self, ops: Sequence[Operation], qubits: Sequence[SSAValue], chosen: dict[int, Selection]
    ) -> None:
        self.ops = ops
        self.chosen = chosen
        self.index = {ops[index]: index for index in chosen}
        # Built ahead, since a parity may need the result of a later slot.
        self.measures: dict[int, MeasureOp] = {}
        for index, selection in chosen.items():
            if factors := selection.pauli.factors():
                targets = [qubits[qubit] for qubit in factors]
                self.measures[index] = MeasureOp("".join(factors.values()), targets)

    @op_type_rewrite_pattern
    def match_and_rewrite(self, op: MeasureOp, rewriter: PatternRewriter) -> None:
        if (index := self.index.get(op)) is None:
            return
        _, terms, flip = self.chosen[index]
        new: list[Operation] = [self.measures[index]] if index in self.measures else []
        values = [self.measures.get(term, self.ops[term]).results[0] for term in terms]
        if len(values) == 1 and not flip:
            replace(rewriter, op, new, values)
            return
        parity = ParityOp(values, flip)
        if terms and terms[-1] > index:
            rewriter.insert(derived(parity, op), InsertPoint.after(self.ops[terms[-1]]))
        else:
            new.append(parity)
        replace(rewriter, op, new, [parity.bit])
        if index in self.measures:
            # The old result's name belongs to the parity, which has its meaning.
            self.measures[index].bit.name_hint = None


@dataclass(frozen=True)
class Reselect(Pass):
    """Replace commuting measurements by lighter products, and recover the results as parities.

    Of two products on equally many qubits, the one with fewer Y letters is lighter. A measurement
    that follows from others is dropped, unless it touches a magic state. No sign is left.
    """

    name = "reselect"
    stage = "ppm"

    add_y: bool = True
    """Take a product on fewer qubits even if it has more Y letters."""

    def run(self, module: ModuleOp) -> None:
        ops = list(module.ops)
        prepares = [op for op in ops if isinstance(op, PrepareOp)]
        slots = _slots(ops, prepares)
        chosen = {
            index: selection
            for index, selection in reselect(slots, self.add_y).items()
            if selection != Selection(slots[index].pauli, [index], False)
        }
        if not chosen:
            return
        rewrite(module, MeasureSelected(ops, [op.qubit for op in prepares], chosen))
        wait_for_terms(module)
