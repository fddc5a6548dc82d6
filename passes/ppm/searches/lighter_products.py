"""The search behind `reselect`: lighter Pauli products that tell the same results.

A program is a list of slots. A measurement's *window* is the stretch of slots around it that it
commutes with. It could run anywhere in its window, so its result is as good as known there, and it
may be multiplied into any other measurement in that window:

    slot     0      1      2      3      4
            X..    ZZZ    ZZ.    ..X    ZZZ
                   |--- window of slot 2 ---|      slots 1 and 4 both become ..Z

Nothing moves, and nothing is assumed of the state before a qubit's first measurement.
Sets of slots are bit masks, so one operation on a qubit's column looks at the whole program.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from circls.dialects.pauli import Pauli, bits


class Slot(NamedTuple):
    """What one operation means to the measurements around it."""

    pauli: Pauli = Pauli()
    """No measurement that anticommutes with this may pass."""
    fences: Sequence[int] = ()
    """No measurement on one of these qubits may pass."""
    source: bool = False
    """Whether `pauli` is measured and may be multiplied into other slots."""
    target: bool = False
    """Whether `pauli` is measured and may be replaced."""
    deadline: int | None = None
    """The first slot that acts on this one's result."""


class Selection(NamedTuple):
    """What to measure in a target slot, and how to recover the result that was asked of it."""

    pauli: Pauli
    """The product to measure, whose sign is to be ignored; the identity if there is none."""
    terms: list[int]
    """The slots whose new results add up to the old result, in order."""
    flip: bool


def reselect(slots: Sequence[Slot], add_y: bool = True) -> dict[int, Selection]:
    """A selection for each target slot, such that no one multiplication makes any lighter."""
    search = _Search(slots, add_y)
    while search.multiply_pairs() or search.eliminate():
        pass
    return search.selections()


def _cost(pauli: Pauli) -> tuple[int, int]:
    return pauli.weight, (pauli.x & pauli.z).bit_count()


def _compare_counts(masks: Iterable[int], bound: int, among: int) -> tuple[int, int]:
    """The slots of `among` that lie in more than `bound` masks, and those in exactly `bound`."""
    # A binary counter per slot, with one mask for each digit.
    digits = [0] * bound.bit_length()
    more = 0
    for mask in masks:
        carry = mask & among
        for place, digit in enumerate(digits):
            if not carry:
                break
            digits[place], carry = digit ^ carry, digit & carry
        more |= carry
    equal = among & ~more
    for place in reversed(range(len(digits))):
        if bound >> place & 1:
            equal &= digits[place]
        else:
            more |= equal & digits[place]
            equal &= ~digits[place]
    return more, equal


class _Known(NamedTuple):
    """The product of the measurements in `slots`, which stays known before slot `end`."""

    vector: int
    slots: int
    end: int

    def times(self, other: _Known) -> _Known:
        end = min(self.end, other.end)
        return _Known(self.vector ^ other.vector, self.slots ^ other.slots, end)


class _KnownProducts:
    """An echelon basis of what has been measured. Each pivot keeps its longest-lived row."""

    def __init__(self) -> None:
        self.rows: dict[int, _Known] = {}
        self.pivots = 0

    def reduce(self, row: _Known, until: int) -> _Known:
        """Clear the pivots of `row`, with the rows whose end is `until` or later."""
        pivots = self.pivots
        while shared := row.vector & pivots:
            pivot = shared.bit_length() - 1
            pivots &= (1 << pivot) - 1
            if self.rows[pivot].end >= until:
                row = row.times(self.rows[pivot])
        return row

    def add(self, row: _Known, now: int) -> None:
        while row.end > now and (row := self.reduce(row, row.end)).vector:
            pivot = row.vector.bit_length() - 1
            displaced = self.rows.get(pivot)
            self.rows[pivot] = row
            self.pivots |= 1 << pivot
            if displaced is None:
                return
            row = displaced


class _Search:
    def __init__(self, slots: Sequence[Slot], add_y: bool) -> None:
        self.slots = slots
        self.add_y = add_y
        self.paulis = [slot.pauli for slot in slots]
        self.width = max((pauli.support.bit_length() for pauli in self.paulis), default=0)
        self.with_x: defaultdict[int, int] = defaultdict(int)
        self.with_z: defaultdict[int, int] = defaultdict(int)
        self.fenced: defaultdict[int, int] = defaultdict(int)
        self.targets = self.awaited = 0
        # For each measured slot, the old results that its present result is a term of.
        self.term_of: dict[int, int] = {}
        for index, slot in enumerate(slots):
            here = 1 << index
            self.toggle_columns(slot.pauli, here)
            for qubit in slot.fences:
                self.fenced[qubit] |= here
            if slot.source or slot.target:
                self.term_of[index] = here if slot.target else 0
            if slot.target:
                self.targets |= here
            if slot.deadline is not None:
                self.awaited |= here

    def toggle_columns(self, pauli: Pauli, slots: int) -> None:
        for qubit in bits(pauli.x):
            self.with_x[qubit] ^= slots
        for qubit in bits(pauli.z):
            self.with_z[qubit] ^= slots

    def window(self, index: int) -> range:
        pauli = self.paulis[index]
        walls = 0
        for qubit in bits(pauli.x):
            walls ^= self.with_z[qubit]
        for qubit in bits(pauli.z):
            walls ^= self.with_x[qubit]
        for qubit in bits(pauli.support):
            walls |= self.fenced[qubit]
        later = walls >> (index + 1)
        end = index + (later & -later).bit_length() if later else len(self.slots)
        return range((walls & ((1 << index) - 1)).bit_length(), end)

    def is_lighter(self, new: Pauli, old: Pauli) -> bool:
        after, before = _cost(new), _cost(old)
        return after < before and (self.add_y or after[1] <= before[1])

    def can_wait(self, target: int, source: int) -> bool:
        """Whether all that hangs on the target's result can wait for a later source's."""
        deadlines = (self.slots[old].deadline for old in bits(self.term_of[target] & self.awaited))
        return all(deadline is None or source < deadline for deadline in deadlines)

    def candidates(self, source: int) -> int:
        """The targets that the source would make lighter, or as heavy with other Y letters."""
        pauli, window = self.paulis[source], self.window(source)
        among = self.targets & ((1 << window.stop) - (1 << window.start)) & ~(1 << source)
        # On each of the source's qubits a target gains a letter, keeps one or loses one. Scored
        # 0, 1 and 2, the product is lighter if the scores add up to more than the source's weight.
        scores: list[int] = []
        with_y = 0
        for qubit, letter in pauli.factors().items():
            x, z = self.with_x[qubit], self.with_z[qubit]
            scores += [x | z, x & z if letter == "Y" else x & ~z if letter == "X" else z & ~x]
            with_y |= x & z
        lighter, tied = _compare_counts(scores, pauli.weight, among)
        return lighter | tied & with_y

    def multiply_pairs(self) -> bool:
        """Multiply each source, lightest first, into every target that gains by it."""
        sources = [index for index in self.term_of if self.slots[index].source]
        sources.sort(key=lambda index: self.paulis[index].weight)
        return sum(self.spread(source) for source in sources) > 0

    def spread(self, source: int) -> bool:
        pauli = self.paulis[source]
        if not pauli.support:
            return False
        changed = 0
        for target in bits(self.candidates(source)):
            product = self.paulis[target].times(pauli)
            if not self.is_lighter(product, self.paulis[target]):
                continue
            if target < source:
                # Of two equal measurements the later one goes, so that no result is delayed.
                repeated = not product.support and self.slots[source].target
                if repeated or not self.can_wait(target, source):
                    continue
            self.paulis[target] = product
            self.term_of[source] ^= self.term_of[target]
            changed |= 1 << target
        if changed:
            self.toggle_columns(pauli, changed)
        return bool(changed)

    def eliminate(self) -> bool:
        """Reduce each target by all earlier sources at once, which finds what no pair shows.

        Of ZZ., .ZZ and Z.Z no two have a lighter product, yet the third need not be measured.
        """
        known = _KnownProducts()
        z_part = (1 << self.width) - 1
        changed = False
        for index in self.term_of:
            slot = self.slots[index]
            if slot.target:
                residue = known.reduce(_Known(self.vector(index), 0, index), index + 1)
                product = Pauli(residue.vector >> self.width, residue.vector & z_part)
                if self.is_lighter(product, self.paulis[index]):
                    self.multiply(index, bits(residue.slots))
                    changed = True
            if slot.source and self.paulis[index].support:
                known.add(_Known(self.vector(index), 1 << index, self.window(index).stop), index)
        return changed

    def vector(self, index: int) -> int:
        return self.paulis[index].x << self.width | self.paulis[index].z

    def multiply(self, target: int, sources: Iterable[int]) -> None:
        factor = Pauli()
        for source in sources:
            factor = factor.times(self.paulis[source])
            self.term_of[source] ^= self.term_of[target]
        self.paulis[target] = self.paulis[target].times(factor)
        self.toggle_columns(factor, 1 << target)

    def selections(self) -> dict[int, Selection]:
        terms: dict[int, list[int]] = {index: [] for index in bits(self.targets)}
        flipped = 0
        for index, olds in self.term_of.items():
            if self.paulis[index].negative:
                flipped ^= olds
            if self.paulis[index].support:
                for old in bits(olds):
                    terms[old].append(index)
        return {
            index: Selection(self.paulis[index], terms[index], bool(flipped >> index & 1))
            for index in terms
        }
