"""Write many XORs of the same bits with few terms.

A sum is a bit mask over its leaves, so equal sums are equal integers and repeated terms cancel.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from circls.dialects.pauli import bits

LONGEST_FLAT = 16
"""A sum of up to this many leaves is always written out; a longer one may reuse others."""


class ParityNetwork:
    def __init__(self) -> None:
        self._operands: dict[int, tuple[int, ...]] = {}

    def add(self, *operands: int) -> int:
        """The XOR of leaves (masks of one bit) and sums that were added before."""
        total = 0
        for operand in operands:
            total ^= operand
        if total.bit_count() != 1:
            self._operands.setdefault(total, tuple(filter(None, operands)))
        return total

    def plan(self, wanted: Iterable[int]) -> dict[int, list[int]]:
        """The terms of each wanted sum and of the sums they share, in the order they were added.

        Flattening everything would be quadratic: n running totals have n²/2 leaves.
        """
        roots = set(wanted)
        uses = Counter(dict.fromkeys(roots, 2))
        for total, operands in reversed(self._operands.items()):
            if total in uses and total.bit_count() > LONGEST_FLAT:
                uses.update(operands)
        shared = {total for total in uses if uses[total] > 1 and total.bit_count() > LONGEST_FLAT}
        plan: dict[int, list[int]] = {}
        needed = set(roots)
        for total in reversed(self._operands):
            if total in needed:
                plan[total] = self._terms(total, shared)
                needed.update(plan[total])
        return dict(reversed(plan.items()))

    def _terms(self, total: int, shared: set[int]) -> list[int]:
        leaves = 0
        sums: set[int] = set()
        pending = list(self._operands[total]) if total in shared else [total]
        while pending:
            term = pending.pop()
            if term in shared:
                sums ^= {term}
            elif term.bit_count() > LONGEST_FLAT:
                pending += self._operands[term]
            else:
                leaves ^= term
        if len(sums) + leaves.bit_count() >= total.bit_count():
            sums, leaves = set(), total
        return sorted(sums) + [1 << leaf for leaf in bits(leaves)]
