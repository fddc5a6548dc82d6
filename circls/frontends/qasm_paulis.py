"""The statements that NWQEC adds to OpenQASM 2 for Pauli-based circuits: `t_pauli -XZI;`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from circls.frontends.qasm_tokens import Tokens

PAULI_STATEMENTS = {"t_pauli": 1, "s_pauli": 2, "z_pauli": 4, "m_pauli": None}


class PauliProduct(NamedTuple):
    pauli: str
    qubits: Sequence[int]
    eighths: int | None
    """As in `ppm.rotate`; None for a measurement."""


def parse_pauli_statement(tokens: Tokens, qubit_count: int) -> PauliProduct:
    eighths = PAULI_STATEMENTS[tokens.advance()]
    negative = tokens.text in ("+", "-") and tokens.advance() == "-"
    place, letters = tokens.place(), tokens.text
    if tokens.kind != "name" or letters.strip("IXYZ"):
        raise tokens.unexpected("a string of I, X, Y and Z")
    if len(letters) != qubit_count:
        raise place.error(f"expected one letter per qubit ({qubit_count}), not {len(letters)}")
    tokens.advance()
    tokens.expect(";")
    # NWQEC's Y is minus the usual one: for `s; h; measure`, which measures -Y, it writes +Y.
    negative ^= letters.count("Y") % 2 == 1
    qubits = [qubit for qubit, letter in enumerate(letters) if letter != "I"]
    return PauliProduct("-" * negative + letters.replace("I", ""), qubits, eighths)
