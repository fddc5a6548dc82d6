"""Write many XORs of the same bits with few terms.

Leaves and distinct sums are numbered as they come. Only the caller holds a sum's mask of leaves,
and only while it needs it: the masks of n running totals would take n²/2 bits.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

from circls.dialects.pauli import bits

LONGEST_FLAT = 16
"""A sum of up to this many leaves is always written out; a longer one may reuse others."""


class Sum(NamedTuple):
    number: int
    mask: int
    fingerprint: int
    """The XOR of 128 random bits for each leaf, by which equal sums are recognized."""


class _Node(NamedTuple):
    size: int
    parts: tuple[int, ...]
    """The leaves of a short sum, or the operands of a long one."""


class ParityNetwork:
    def __init__(self) -> None:
        self._nodes: list[_Node] = []
        self._leaves: list[int] = []
        self._numbers: dict[int, int] = {}
        self._rng = Random(0)

    def leaf(self) -> Sum:
        leaf = Sum(len(self._nodes), 1 << len(self._leaves), self._rng.getrandbits(128))
        self._numbers[leaf.fingerprint] = leaf.number
        self._nodes.append(_Node(1, (leaf.number,)))
        self._leaves.append(leaf.number)
        return leaf

    def add(self, operands: Collection[Sum]) -> Sum:
        """The XOR of leaves and sums that were added before."""
        mask = fingerprint = 0
        for operand in operands:
            mask ^= operand.mask
            fingerprint ^= operand.fingerprint
        number = self._numbers.setdefault(fingerprint, len(self._nodes))
        if number == len(self._nodes):
            if (size := mask.bit_count()) > LONGEST_FLAT:
                parts = [operand.number for operand in operands]
            else:
                parts = [self._leaves[bit] for bit in bits(mask)]
            self._nodes.append(_Node(size, tuple(parts)))
        return Sum(number, mask, fingerprint)

    def plan(self, wanted: Iterable[int]) -> dict[int, list[int]]:
        """The terms of each wanted sum and of the sums they share, by number and in order.

        Flattening everything would be quadratic: n running totals have n²/2 leaves.
        """
        nodes, needed = self._nodes, set(wanted)
        uses = Counter(dict.fromkeys(needed, 2))
        shared: set[int] = set()
        for number in reversed(range(len(nodes))):
            if number in uses and nodes[number].size > LONGEST_FLAT:
                uses.update(nodes[number].parts)
                if uses[number] > 1:
                    shared.add(number)
        plan: dict[int, list[int]] = {}
        for number in reversed(range(len(nodes))):
            size, parts = nodes[number]
            if number in needed and size != 1:
                terms = self._expand(parts, shared) if size > LONGEST_FLAT else list(parts)
                if len(terms) >= size and not shared.isdisjoint(terms):
                    terms = self._expand(terms, ())
                plan[number] = terms
                needed.update(terms)
        return dict(reversed(plan.items()))

    def _expand(self, terms: Iterable[int], kept: Collection[int]) -> list[int]:
        """The same XOR in `kept` sums and leaves. The latest sum opens first, so repeats cancel."""
        odd: set[int] = set()
        unopened: list[int] = []
        while True:
            for term in terms:
                odd ^= {term}
                if term not in kept and self._nodes[term].size != 1:
                    heappush(unopened, -term)
            if not unopened:
                return sorted(odd, key=lambda term: (term not in kept, term))
            latest = -heappop(unopened)
            terms = self._nodes[latest].parts if latest in odd else ()
            odd.discard(latest)
