"""One-qubit Cliffords by their stim names, and what they do to a preparation."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import stim

from circls.dialects.ppm import EIGENSTATES, STATE_OF, Preparation


@cache
def _names() -> dict[str, str]:
    gates = stim.gate_data()
    names = [name for name in gates if gates[name].is_unitary and gates[name].is_single_qubit_gate]
    # stim has several identities on one qubit; the shortest name wins.
    names.sort(key=lambda name: (len(name), name), reverse=True)
    return {str(gates[name].tableau): name for name in names}


@cache
def _compose(first: str, second: str) -> str:
    tableau = stim.Tableau.from_named_gate(first).then(stim.Tableau.from_named_gate(second))
    return _names()[str(tableau)]


@cache
def _state_after(state: str, gate: str) -> str:
    letter, negative = EIGENSTATES[state]
    image = stim.Tableau.from_named_gate(gate)(stim.PauliString(letter))
    return STATE_OF[str(image)[1], negative != (image.sign == -1)]


@cache
def inverse(gate: str) -> str:
    return _names()[str(stim.Tableau.from_named_gate(gate).inverse())]


def rotation_gate(letter: str, quarters: int) -> str:
    """The gate exp(-i quarters pi/4 P) for a one-qubit P."""
    return ("I", f"SQRT_{letter}", letter, f"SQRT_{letter}_DAG")[quarters % 4]


def absorb(preparation: Preparation, gates: Iterable[str]) -> tuple[Preparation, str]:
    """Absorb the longest prefix of `gates` that leaves no Y eigenstate, since those cost rounds.

    Returns the new preparation and the product of that prefix.
    """
    if preparation.role == "magic":
        return preparation, "I"
    product = taken = "I"
    for gate in gates:
        product = _compose(product, gate)
        if EIGENSTATES[_state_after(preparation.state, product)][0] != "Y":
            taken = product
    return absorb_gate(preparation, taken), taken


def absorb_gate(preparation: Preparation, gate: str) -> Preparation:
    """The preparation of the state that this gate leaves, which must be no magic state."""
    total = _compose(preparation.absorbed or "I", gate)
    state = _state_after(preparation.state, gate)
    return preparation._replace(state=state, absorbed=None if total == "I" else total)
