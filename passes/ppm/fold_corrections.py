"""Track Pauli corrections in software, as flips of the results that follow them."""

from __future__ import annotations

from dataclasses import dataclass

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern
from xdsl.rewriter import InsertPoint

from circls.dialects import ppm
from circls.passes.base import Pass, derived, rewrite
from circls.passes.ppm.searches.parity_network import ParityNetwork, Sum
from circls.passes.ppm.support.later_paulis import LaterPaulis, factors_of

_PARTS = {"X": "X", "Y": "XZ", "Z": "Z"}
_FLIPPED_BY = {"X": "Z", "Y": "XZ", "Z": "X"}


def _foldable(module: ModuleOp) -> set[Operation]:
    """The corrections that commute with every later rotation and fix-up, and meet no gate."""
    found: set[Operation] = set()
    blockers = LaterPaulis()
    for op in reversed(module.body.block.ops):
        if isinstance(op, ppm.RotateOp | ppm.FixupOp | ppm.GateOp):
            blockers.add(op)
        elif isinstance(op, ppm.CorrectOp) and blockers.commute_with(factors_of(op)):
            found.add(op)
    return found


class RebuildParities(RewritePattern):
    """Give each output and remaining correction its bit as a parity of uncorrected results."""

    def __init__(self, module: ModuleOp, folded: set[Operation]) -> None:
        self.wanted: dict[Operation, int] = {}
        self.values: dict[int, SSAValue] = {}
        network = ParityNetwork()
        one = network.leaf()
        self.one = one.number
        """The leaf that stands for a constant flip. The other leaves are results."""
        sums: dict[SSAValue, Sum] = {}
        frame: dict[tuple[SSAValue, str], Sum] = {}
        last_use = {value: op for op in module.ops for value in op.operands}
        for op in module.ops:
            if isinstance(op, ppm.MeasureOp | ppm.ReadoutOp):
                leaf = network.leaf()
                self.values[leaf.number] = op.bit
                keys = ((q, part) for q, p in factors_of(op) for part in _FLIPPED_BY[p])
                sums[op.bit] = network.add([leaf, *(frame[key] for key in keys if key in frame)])
            elif isinstance(op, ppm.ParityOp):
                flips = [] if op.flip is None else [one]
                sums[op.bit] = network.add(flips + [sums[term] for term in op.operands])
            elif isinstance(op, ppm.CorrectOp) and op in folded:
                flip = sums[op.condition]
                for key in ((q, part) for q, p in factors_of(op) for part in _PARTS[p]):
                    frame[key] = network.add([frame[key], flip]) if key in frame else flip
            elif isinstance(op, ppm.OutputOp | ppm.ConditionalOp):
                self.wanted[op] = sums[op.operands[0]].number
            for value in op.operands:
                if last_use[value] is op:
                    sums.pop(value, None)
        self.plan = iter(network.plan(self.wanted.values()).items())

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter) -> None:
        if (wanted := self.wanted.get(op)) is None:
            return
        one = self.one
        while wanted not in self.values:
            total, terms = (one, [one]) if wanted == one else next(self.plan)
            parity = ppm.ParityOp([self.values[t] for t in terms if t != one], one in terms)
            rewriter.insert(derived(parity, op), InsertPoint.before(op))
            self.values[total] = parity.bit
        op.operands[0] = self.values[wanted]
        rewriter.notify_op_modified(op)


@dataclass
class EraseFolded(RewritePattern):
    """Erase the folded corrections, and the parities that nothing uses."""

    folded: set[Operation]

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter) -> None:
        if op in self.folded or (isinstance(op, ppm.ParityOp) and not op.bit.uses):
            rewriter.erase(op)


@dataclass(frozen=True)
class FoldCorrections(Pass):
    """Remove each correction by adding its condition to the later results that it flips.

    A correction stays if a later gate acts on its qubits or a later rotation or fix-up
    anticommutes with it. Parities are flattened and shared, and unused ones are dropped.
    """

    name = "fold-corrections"
    stage = "ppm"

    def run(self, module: ModuleOp) -> None:
        folded = _foldable(module)
        rewrite(module, RebuildParities(module, folded))
        rewrite(module, EraseFolded(folded), backwards=True)
