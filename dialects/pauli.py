"""Bit-packed Pauli products on numbered qubits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

LETTERS = "XYZ"
OTHER_LETTER = {"X": "Z", "Z": "X"}


def bits(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Pauli(NamedTuple):
    """The operator i^phase X^x Z^z, where bit q of `x` and of `z` belongs to qubit q."""

    x: int = 0
    z: int = 0
    phase: int = 0

    @staticmethod
    def of(letters: str, qubits: Iterable[int], negative: bool = False) -> Pauli:
        x = z = 0
        for letter, qubit in zip(letters, qubits, strict=True):
            x |= (letter in "XY") << qubit
            z |= (letter in "ZY") << qubit
        return Pauli(x, z, ((x & z).bit_count() + 2 * negative) % 4)

    @property
    def support(self) -> int:
        return self.x | self.z

    @property
    def weight(self) -> int:
        return (self.x | self.z).bit_count()

    @property
    def negative(self) -> bool:
        """Whether this Hermitian operator is minus the product of its letters."""
        return (self.phase - (self.x & self.z).bit_count()) % 4 == 2

    def letter(self, qubit: int) -> str:
        return "IXZY"[(self.x >> qubit & 1) | (self.z >> qubit & 1) << 1]

    def factors(self) -> dict[int, str]:
        return {qubit: self.letter(qubit) for qubit in bits(self.support)}

    def times(self, other: Pauli) -> Pauli:
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, phase % 4)

    def times_i(self, power: int) -> Pauli:
        return Pauli(self.x, self.z, (self.phase + power) % 4)

    def commutes(self, other: Pauli) -> bool:
        return not ((self.x & other.z) ^ (self.z & other.x)).bit_count() & 1
