"""Whether a rewrite kept a program's outputs, for every input state and every magic state.

The check is exact, with no sampling, and runs none of the passes. Its limits:

- It takes each odd rotation to be one gadget. So it also rejects a sound rewrite that changes the
  gadgets, such as merging two T gates into S, or dropping one that no output can notice.
- The step from |T> to |Y> changes the program on purpose. Across it, the old program's fix-ups
  are read as the Paulis that |Y> needs; the magic states stay unknown.
- Inputs pair up by label. Those with none pair up by op, source location, name and then order.
  If a pass erases all of these and also reorders them, it may be blamed wrongly.
- Idles, tiles, paths and checks have no logical effect, so they are not compared.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import islice

from xdsl.dialects.builtin import ModuleOp

from circls.dialects.pauli import Pauli, bits
from circls.semantics.clifford_form import FIXUP, CliffordForm, Unknown, has_t
from circls.semantics.instructions import Instruction, instructions_of
from circls.semantics.observables import Observables, pull_back, renumbered
from circls.semantics.pairing import pairings

_MOST_SHOWN = 8


class EquivalenceChecker:
    """Follows a module through its rewrites, each of which may change it in place."""

    def __init__(self, module: ModuleOp) -> None:
        self._accepted = _Reading(list(instructions_of(module)))

    def check(self, module: ModuleOp) -> str | None:
        """How the module differs from the last one that passed; None if it does not."""
        old, new = self._accepted, _Reading(list(instructions_of(module)))
        if has_t(old.source) and not has_t(new.source):
            old = old.as_proxy()
        difference = _difference(old, new)
        if difference is None:
            self._accepted = new
        elif new.fixups:
            # Without the outputs that stand for fix-ups, a difference is easier to read.
            return _difference(old.as_proxy(), new.as_proxy()) or difference
        return difference


class _Reading:
    """A module's Clifford form and what that measures."""

    def __init__(self, source: list[Instruction], proxy: bool = False) -> None:
        self.source, self.proxy = source, proxy
        form = CliffordForm(source, proxy)
        self.unknowns, self.outputs = form.unknowns, form.outputs
        self.fixups = sum(each.preparation.role == FIXUP for each in self.unknowns)
        self.rows = pull_back(form.instructions)

    def as_proxy(self) -> _Reading:
        return _Reading(self.source, proxy=True)

    def state_of(self, unknown: Unknown) -> str:
        return "y" if self.proxy and unknown.state == "t" else unknown.state


def _difference(old: _Reading, new: _Reading) -> str | None:
    before, after = ({key for key in each.outputs if isinstance(key, str)} for each in (old, new))
    if (name := min(before ^ after, default=None)) is not None:
        return f"the output {name} is {'gone' if name in before else 'new'}"
    if old.fixups != new.fixups:
        return f"the number of T gates and fix-ups went from {old.fixups} to {new.fixups}"
    first = None
    for pairs in pairings(old.unknowns, new.unknowns):
        difference = _changed_state(old, new, pairs) or _changed_parity(old, new, pairs)
        if difference is None:
            return None
        first = first or difference
    return first


def _changed_state(old: _Reading, new: _Reading, pairs: Mapping[int, Unknown]) -> str | None:
    for each in new.unknowns:
        if each.qubit in pairs:
            before, after = old.state_of(pairs[each.qubit]), new.state_of(each)
            if before != after:
                return f"{each.name} began as '{before}', but now begins as '{after}'"
    return None


def _changed_parity(old: _Reading, new: _Reading, pairs: Mapping[int, Unknown]) -> str | None:
    """Restate the new rows on the old qubits and outputs, and look for a parity that differs."""
    names = {each.qubit: each.name for each in old.unknowns}
    spare = max(names, default=0) + 1
    qubit = {each.qubit: spare + each.qubit for each in new.unknowns}
    qubit |= {number: each.qubit for number, each in pairs.items()}
    names = {qubit[each.qubit]: f"the new {each.name}" for each in new.unknowns} | names
    column: dict[Hashable, int] = {
        key if isinstance(key, str) else (key[0].qubit, key[1]): index
        for index, key in enumerate(old.outputs)
    }
    columns = [
        column[key if isinstance(key, str) else (qubit[key[0].qubit], key[1])]
        for key in new.outputs
    ]
    before = Observables(old.rows)
    after = Observables(
        (sum(1 << columns[index] for index in bits(outputs)), renumbered(pauli, qubit))
        for outputs, pauli in new.rows
    )
    for parity in sorted(before.parities() + after.parities(), key=int.bit_count):
        was, now = before.measured_by(parity), after.measured_by(parity)
        if was != now:
            keys = (old.outputs[index] for index in bits(parity))
            terms = (key if isinstance(key, str) else f"({key[1]}, {key[0].name})" for key in keys)
            return (
                f"{_joined(' ^ ', terms)} was {_describe(was, names)}, "
                f"but is now {_describe(now, names)}"
            )
    return None


def _describe(pauli: Pauli | None, names: Mapping[int, str]) -> str:
    if pauli is None:
        return "random for every input"
    if not pauli.support:
        return f"always {int(pauli.negative)}"
    factors = (f"{letter}({names[qubit]})" for qubit, letter in pauli.factors().items())
    return f"the result of {'-' if pauli.negative else '+'}{_joined('*', factors)}"


def _joined(separator: str, parts: Iterable[str]) -> str:
    shown = list(islice(parts, _MOST_SHOWN + 1))
    return separator.join(shown[:_MOST_SHOWN] + ["..."] * (len(shown) > _MOST_SHOWN))
