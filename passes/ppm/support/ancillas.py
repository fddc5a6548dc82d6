"""The qubits that passes add to a program."""

from circls.dialects import ppm


def prepare_ancilla(state: str) -> ppm.PrepareOp:
    ancilla = ppm.PrepareOp(ppm.Preparation(state, "ancilla"))
    ancilla.qubit.name_hint = "ancilla"
    return ancilla
