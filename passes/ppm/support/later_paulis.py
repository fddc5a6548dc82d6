"""Whether a Pauli product commutes with the rest of a program, asked during a backward sweep."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from xdsl.ir import Operation, SSAValue

from circls.dialects import ppm


def factors_of(op: ppm.ProductOp | ppm.ReadoutOp) -> Sequence[tuple[SSAValue, str]]:
    """Each qubit of an op, with its letter."""
    if isinstance(op, ppm.ReadoutOp):
        return [(op.operands[0], op.basis.data)]
    return list(zip(op.targets, op.letters, strict=True))


class LaterPaulis:
    """Ops stored by qubit, one bit for each, so that a query costs one XOR for each letter."""

    def __init__(self) -> None:
        self._count = 0
        self._anticommuting: defaultdict[tuple[SSAValue, str], int] = defaultdict(int)
        self._gated: set[SSAValue] = set()

    def add(self, op: Operation) -> None:
        """Store an op. One that is no Pauli product commutes with nothing on its qubits."""
        if not isinstance(op, ppm.ProductOp | ppm.ReadoutOp):
            self._gated.update(op.operands)
            return
        for qubit, letter in factors_of(op):
            for other in "XYZ".replace(letter, ""):
                self._anticommuting[qubit, other] |= 1 << self._count
        self._count += 1

    def commute_with(self, factors: Iterable[tuple[SSAValue, str]]) -> bool:
        clashes = 0
        for qubit, letter in factors:
            if qubit in self._gated:
                return False
            clashes ^= self._anticommuting[qubit, letter]
        return not clashes
