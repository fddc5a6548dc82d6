"""The Clifford gates of a program so far, as what they do to later Pauli products."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import stim

from circls.dialects.pauli import Pauli, bits


@cache
def _preimages(gate: str) -> tuple[tuple[Pauli, Pauli], ...]:
    """G† X G and G† Z G for each qubit of the gate G."""
    inverse = stim.Tableau.from_named_gate(gate).inverse()
    qubits = range(len(inverse))

    def packed(pauli: stim.PauliString) -> Pauli:
        return Pauli.of(str(pauli)[1:], qubits, pauli.sign == -1)

    return tuple((packed(inverse.x_output(q)), packed(inverse.z_output(q))) for q in qubits)


class CliffordFrame:
    """A Clifford U, stored as U† X U and U† Z U for each qubit. A gate changes its own rows."""

    def __init__(self) -> None:
        self._rows: list[tuple[Pauli, Pauli]] = []

    def add_qubit(self) -> int:
        qubit = len(self._rows)
        self._rows.append((Pauli(x=1 << qubit), Pauli(z=1 << qubit)))
        return qubit

    def pull_back(self, pauli: Pauli, qubits: Sequence[int]) -> Pauli:
        """U† P U, where position i of P stands for `qubits[i]`."""
        image = Pauli(phase=pauli.phase)
        for position in bits(pauli.x):
            image = image.times(self._rows[qubits[position]][0])
        for position in bits(pauli.z):
            image = image.times(self._rows[qubits[position]][1])
        return image

    def apply_gate(self, gate: str, qubits: Sequence[int]) -> None:
        rows = [(self.pull_back(x, qubits), self.pull_back(z, qubits)) for x, z in _preimages(gate)]
        for qubit, row in zip(qubits, rows, strict=True):
            self._rows[qubit] = row

    def apply_rotation(self, axis: Pauli, qubits: Sequence[int], quarters: int) -> None:
        """Apply exp(-i quarters pi/4 P). Each quarter takes a Q that anticommutes with P to iPQ."""
        turn = Pauli()
        for _ in range(quarters % 4):
            turn = turn.times(self.pull_back(axis, qubits)).times_i(1)
        for position, qubit in enumerate(qubits):
            x, z = self._rows[qubit]
            self._rows[qubit] = (
                turn.times(x) if axis.z >> position & 1 else x,
                turn.times(z) if axis.x >> position & 1 else z,
            )
