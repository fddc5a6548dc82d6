"""Choose which earlier gadgets each gadget's merge is multiplied by, and the order of the merges.

Once P Z(m) has been measured, Z(m) is a copy of P, until something anticommutes with P. A later
merge may use the copy in place of the data:

    A m1,  B m2,  A B m3      becomes      A m1,  B m2,  m1 m2 m3

Each merge keeps its own magic state and gains only earlier ones, so the old results follow from
the new ones one by one.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from circls.dialects.pauli import Pauli, bits

_MOST_COPIES = 3
"""How many copies one merge may use."""
_SIDES = 2
"""How many merges a patch can serve in a step."""


class Event(NamedTuple):
    """An op, as the data qubits see it."""

    pauli: Pauli = Pauli()
    gadget: bool = False
    """Whether it measures `pauli` times Z on a magic state of its own."""
    fence: int = 0
    """The qubits on which nothing may pass it."""

    def blocks(self, pauli: Pauli) -> bool:
        return bool(self.fence & pauli.support) or not self.pauli.commutes(pauli)


class Merge(NamedTuple):
    gadget: int
    copies: tuple[int, ...]
    """The gadgets, all merged earlier, whose original products multiply this one's."""
    at: int
    """The gadget in whose place it runs: itself or an earlier one."""


class Prices(NamedTuple):
    """Estimates of volume in blocks, tuned against `pack`."""

    data: float = 1.3
    """The path to a data patch."""
    crowd: float = 0.05
    """What each live patch adds to that, by longer paths and by waiting for the patch's sides."""
    copy: float = 0.8
    """The path to a copy."""
    y: float = 3.0
    """A Y letter."""
    wait: float = 0.8
    """One more step of a patch that could have been read out."""
    delay: float = 0.3
    """One more step of the whole program, for each live patch."""
    overtake: int = 6
    """How many merges one is expected to overtake."""
    reach: int = 7
    hoist: float = 0


class _Timetable:
    """A guess at the step of each merge, which knows of a patch's sides but not of paths."""

    def __init__(self, overtake: int) -> None:
        self.load: Counter[tuple[int, int]] = Counter()
        self.last: dict[int, int] = {}
        self.letter: dict[int, str] = {}
        self.since: defaultdict[int, int] = defaultdict(int)
        """The first step in which each patch offers its present letter."""
        self.ends = deque([0], maxlen=overtake + 1)
        """The last step that has a merge on data, after each of the latest merges."""

    def earliest(self, factors: dict[int, str]) -> int:
        step = self.ends[0]
        for patch, letter in factors.items():
            if patch in self.last:
                same = self.letter[patch] == letter
                step = max(step, self.since[patch] if same else self.last[patch] + 1)
        while any(self.load.get((patch, step)) == _SIDES for patch in factors):
            step += 1
        return step

    def book(self, factors: dict[int, str], on_data: bool) -> None:
        step = self.earliest(factors)
        for patch, letter in factors.items():
            if self.letter.get(patch) != letter:
                self.letter[patch], self.since[patch] = letter, step
            self.last[patch] = max(step, self.last.get(patch, 0))
            self.load[patch, step] += 1
        self.ends.append(max(self.ends[-1], step * on_data))


def _factors(x: int, z: int, gadgets: Sequence[int]) -> dict[int, str]:
    """The letters of a merge. The magic patch of gadget g has the number ~g."""
    return Pauli(x, z).factors() | {~gadget: "Z" for gadget in gadgets}


class _Planner:
    def __init__(self, events: Sequence[Event], window: int, prices: Prices) -> None:
        self.events, self.window, self.prices = events, window, prices
        self.timetable = _Timetable(prices.overtake)
        self.copies: deque[int] = deque(maxlen=window)
        self.merged: set[int] = set()
        self.uses_left = Counter(q for event in events for q in bits(_merged_qubits(event)))
        supports = [_merged_qubits(event) for event in events]
        born = accumulate(supports, int.__or__)
        needed = reversed(list(accumulate(reversed(supports), int.__or__)))
        self.live = [(a & b).bit_count() for a, b in zip(born, needed, strict=True)]

    def plan(self) -> Iterator[Merge]:
        for index, event in enumerate(self.events):
            if not event.gadget:
                self._pass(event)
                if _merged_qubits(event):
                    self.timetable.book(event.pauli.factors(), on_data=True)
            elif index not in self.merged:
                yield from self._merge_after_parts(index, index, self._movable_to(index))

    def _pass(self, event: Event) -> None:
        self.uses_left.subtract(bits(_merged_qubits(event)))
        for copy in [c for c in self.copies if event.blocks(self.events[c].pauli)]:
            self.copies.remove(copy)

    def _movable_to(self, at: int) -> list[int]:
        """The gadgets just after `at` that could run before it, the lightest first."""
        events, found = self.events, []
        passed = [events[at]]
        for index in range(at + 1, min(at + self.prices.reach, len(events))):
            if index not in self.merged:
                event = events[index]
                if event.gadget and not any(other.blocks(event.pauli) for other in passed):
                    found.append(index)
                passed.append(event)
        return sorted(found, key=lambda index: self._size(*events[index].pauli[:2], at))

    def _size(self, x: int, z: int, at: int) -> float:
        prices = self.prices
        letter = prices.data + prices.crowd * self.live[at]
        return letter * (x | z).bit_count() + prices.y * (x & z).bit_count()

    def _merge_after_parts(self, gadget: int, at: int, movable: list[int]) -> Iterator[Merge]:
        """Merge a gadget, but first the lighter ones whose copies would make it lighter."""
        x, z, _ = self.events[gadget].pauli
        size = self._size(x, z, at)
        for part in movable:
            part_x, part_z, _ = self.events[part].pauli
            if self._size(part_x, part_z, at) >= size:
                break
            if (
                part not in self.merged
                and self._size(x ^ part_x, z ^ part_z, at) < size + self.prices.hoist
            ):
                yield from self._merge_after_parts(part, at, movable)
        self._pass(self.events[gadget])
        x, z, copies = self._cheapest(x, z, at)
        self.timetable.book(_factors(x, z, (gadget, *copies)), on_data=bool(x | z))
        self.merged.add(gadget)
        self.copies.append(gadget)
        yield Merge(gadget, copies, at)

    def _cheapest(self, x: int, z: int, at: int) -> tuple[int, int, tuple[int, ...]]:
        """The data part of the cheapest multiple of a product, and the copies that it uses."""
        products: list[tuple[int, int, tuple[int, ...]]] = [(x, z, ())]
        for copy in self.copies:
            copy_x, copy_z, _ = self.events[copy].pauli
            products += [
                (x ^ copy_x, z ^ copy_z, (*used, copy))
                for x, z, used in products
                if len(used) < _MOST_COPIES
            ]
        paths = [self._size(x, z, at) + self.prices.copy * len(used) for x, z, used in products]
        best, least = 0, paths[0] + self._time_cost(*products[0], at)
        for k in sorted(range(1, len(paths)), key=paths.__getitem__):
            if paths[k] >= least:
                break
            if (cost := paths[k] + self._time_cost(*products[k], at)) < least:
                best, least = k, cost
        return products[best]

    def _time_cost(self, x: int, z: int, copies: Sequence[int], at: int) -> float:
        table, factors = self.timetable, _factors(x, z, copies)
        step = table.earliest(factors)
        finished = (patch for patch in factors if not self.uses_left[patch])
        waits = sum(max(step - table.last.get(patch, step), 0) for patch in finished)
        delay = max(step - table.ends[-1], 0) if x | z else 0
        return self.prices.wait * waits + self.prices.delay * self.live[at] * delay


def _merged_qubits(event: Event) -> int:
    """The data qubits that an event needs a merge on."""
    return event.pauli.support if event.gadget or event.pauli.weight > 1 else 0


PRICES = Prices()


def share(events: Sequence[Event], window: int) -> list[Merge]:
    """A merge for each gadget, in running order. It may use the last `window` copies."""
    return list(_Planner(events, window, PRICES).plan())
