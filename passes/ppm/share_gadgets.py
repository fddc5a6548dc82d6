"""Let the merges of commuting T gadgets share their visits to the data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern
from xdsl.rewriter import InsertPoint

from circls.dialects import ppm
from circls.dialects.errors import CirclsError
from circls.dialects.pauli import Pauli
from circls.passes.base import Pass, derived, move, replace, rewrite
from circls.passes.ppm.reselect import WaitForTerms
from circls.passes.ppm.sharing import Event, Merge, share

WIDEST_WINDOW = 32
_EVERY_QUBIT = -1


@dataclass
class _Gadget:
    prepare: ppm.PrepareOp
    merge: ppm.MeasureOp
    readout: ppm.ReadoutOp
    bit: SSAValue
    """The result of the original merge."""


def _gadget_of(op: ppm.MeasureOp) -> _Gadget | None:
    """The gadget, if the op has a Z on a magic state that is otherwise only read out."""
    for qubit, letter in zip(op.qubits, op.letters, strict=True):
        prepare = qubit.owner
        assert isinstance(prepare, ppm.PrepareOp)
        if letter == "Z" and prepare.preparation.data.role == "magic" and len(op.qubits) > 1:
            others = [use.operation for use in qubit.uses if use.operation is not op]
            if len(others) == 1 and isinstance(others[0], ppm.ReadoutOp):
                return _Gadget(prepare, op, others[0], op.bit)
    return None


class _Program:
    """A module as events, and its gadgets by the number of their event."""

    def __init__(self, module: ModuleOp) -> None:
        self.position = {op: index for index, op in enumerate(module.ops)}
        found = (_gadget_of(op) for op in self.position if isinstance(op, ppm.MeasureOp))
        by_merge = {gadget.merge: gadget for gadget in found if gadget}
        magic = {gadget.prepare.qubit for gadget in by_merge.values()}
        prepared = (op.qubit for op in self.position if isinstance(op, ppm.PrepareOp))
        self.data: list[SSAValue] = [qubit for qubit in prepared if qubit not in magic]
        number = {qubit: index for index, qubit in enumerate(self.data)}
        self.events: list[Event] = []
        self.gadgets: dict[int, _Gadget] = {}
        for op in self.position:
            if isinstance(op, ppm.MeasureOp):
                if op in by_merge:
                    self.gadgets[len(self.events)] = by_merge[op]
                factors = zip(op.qubits, op.letters, strict=True)
                on_data = {number[q]: letter for q, letter in factors if q in number}
                pauli = Pauli.of("".join(on_data.values()), on_data, op.negative)
                self.events.append(Event(pauli, gadget=op in by_merge))
            elif isinstance(op, ppm.PrepareOp | ppm.ReadoutOp | ppm.IdleOp):
                if op.qubit in number:
                    self.events.append(Event(fence=1 << number[op.qubit]))
            elif not isinstance(op, ppm.ParityOp | ppm.OutputOp):
                # It may need the result of a magic readout, which then cannot wait.
                self.events.append(Event(fence=_EVERY_QUBIT))


class MeasureShared(RewritePattern):
    """At each gadget, run the merges planned for its place, and recover their old results."""

    def __init__(self, program: _Program, plan: Sequence[Merge]) -> None:
        self.program = program
        self.planned: defaultdict[Operation, list[Merge]] = defaultdict(list)
        for merge in plan:
            self.planned[program.gadgets[merge.at].merge].append(merge)
        self.last_user = {copy: merge.gadget for merge in plan for copy in merge.copies}
        self.gadget_of: dict[Operation, _Gadget] = {g.merge: g for g in program.gadgets.values()}

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter) -> None:
        if (own := self.gadget_of.get(op)) is None:
            return
        position, here = self.program.position, InsertPoint.before(op)
        for merge in self.planned[op]:
            gadget = self.program.gadgets[merge.gadget]
            if gadget is own and not merge.copies:
                return
            if position[gadget.prepare] > position[op]:
                move(rewriter, gadget.prepare, here)
            new = [derived(each, gadget.merge) for each in self._measure(merge)]
            rewriter.insert(new, here)
            gadget.bit = new[-1].results[0]
            for copy in merge.copies:
                readout = self.program.gadgets[copy].readout
                if self.last_user[copy] == merge.gadget and position[readout] < position[op]:
                    move(rewriter, readout, here)
        replace(rewriter, op, [], [own.bit])

    def _measure(self, merge: Merge) -> list[Operation]:
        """The ops of a merge. The last one gives the original result."""
        program, product = self.program, Pauli()
        members = (*merge.copies, merge.gadget)
        for member in members:
            product = product.times(program.events[member].pauli)
        factors = product.factors()
        qubits = [program.data[qubit] for qubit in factors]
        qubits += [program.gadgets[member].prepare.qubit for member in members]
        measure = ppm.MeasureOp("".join(factors.values()) + "Z" * len(members), qubits)
        if not merge.copies and not product.negative:
            return [measure]
        terms = [program.gadgets[copy].bit for copy in merge.copies]
        return [measure, ppm.ParityOp([*terms, measure.bit], product.negative)]


@dataclass(frozen=True)
class ShareGadgets(Pass):
    """Multiply the merges of commuting T gadgets into one another, so that fewer touch the data.

    After its merge, a magic patch holds a copy of the gadget's product, which later merges may use
    while nothing anticommutes with it. Its readout waits for them, and the old results become
    parities. This holds for any magic state, and each T keeps its state, one merge and its readout.
    Nothing is shared across a gate, rotation, fix-up or correction, so fold corrections first.
    """

    name = "share-gadgets"
    stage = "ppm"

    window: int = 7
    """How many of the latest gadgets a merge may be multiplied by."""

    def run(self, module: ModuleOp) -> None:
        if not 1 <= self.window <= WIDEST_WINDOW:
            raise CirclsError(
                f"the window of 'share-gadgets' is {self.window}, but takes 1 to {WIDEST_WINDOW}"
            )
        program = _Program(module)
        plan = share(program.events, self.window) if program.gadgets else []
        if not any(merge.copies for merge in plan):
            return
        rewrite(module, MeasureShared(program, plan))
        ops = list(module.ops)
        rewrite(module, WaitForTerms({op: index for index, op in enumerate(ops)}, ops))
