"""Decide how each product with Y letters is measured.

A patch offers two of its qubit's three letters to merges. The third is *hidden*: at first Y.
A product that needs hidden letters is either split in two, or each of those qubits hides another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from circls.dialects.pauli import LETTERS

Method = Literal["auto", "frame", "split"]
Product = Sequence[tuple[int, str]]
"""Each qubit of a measurement with its letter. A product on one qubit is a readout."""

# Estimates of volume, in blocks.
Y_END = 0.7
"""The extra rounds of a preparation or a readout in Y."""
PATH = 1.0
"""The path to one more patch."""
GADGET = 1 + Y_END + PATH


class Need(NamedTuple):
    """The next use of one letter of a qubit."""

    position: int
    cost: float
    """The volume that this use and all later ones add, if the letter is hidden until then."""


class Swap(NamedTuple):
    """What a qubit would do about a hidden letter that is needed now."""

    hide: str
    saving: float
    """How much less the later uses cost after the swap."""


def plan_frames(products: Sequence[Product], method: Method) -> list[dict[int, str]]:
    """For each product, the qubits that change frame just before it, and the letter each hides.

    A product on several qubits that still needs a hidden letter is to be split.
    """
    hidden: dict[int, str] = {}
    plan: list[dict[int, str]] = []
    for product, swaps in zip(products, _best_swaps(products), strict=True):
        missed = [q for q, letter in product if q in swaps and letter == hidden.get(q, "Y")]
        frame_cost = sum(GADGET - swaps[qubit].saving for qubit in missed)
        if method == "split" or (method == "auto" and _split_cost(len(missed)) < frame_cost):
            missed = []
        plan.append({qubit: swaps[qubit].hide for qubit in missed})
        hidden.update(plan[-1])
    return plan


def _split_cost(count: int) -> float:
    """An ancilla in two merges, and a second path to each of `count` qubits.

    Both methods add one step, so the patches that wait for it are counted in neither.
    """
    return 2 * (1 + PATH) + count * PATH + count % 2 * 2 * Y_END


def _best_swaps(products: Sequence[Product]) -> list[dict[int, Swap]]:
    """Belady's rule for caches: hide the letter whose next use is farthest away."""
    never = Need(len(products), 0.0)
    needs: defaultdict[int, dict[str, Need]] = defaultdict(lambda: dict.fromkeys(LETTERS, never))
    swaps: list[dict[int, Swap]] = [{} for _ in products]
    for position in reversed(range(len(products))):
        for qubit, letter in products[position]:
            later = needs[qubit]
            if len(products[position]) == 1:
                later[letter] = Need(position, Y_END + later[letter].cost)
                continue
            _, hide = max((later[other].position, other) for other in LETTERS if other != letter)
            swaps[position][qubit] = Swap(hide, later[letter].cost - later[hide].cost)
            later[letter] = Need(position, GADGET + later[hide].cost)
    return swaps
