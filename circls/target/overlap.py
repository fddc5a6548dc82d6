"""Lets each step begin while the one before it ends, as far as their qubits allow.

    step 1   R g g g g M R g g g g M            early checks
                 R g g g g M R g g g g M        late checks
    step 2                           R g g g g M ...
                                         R g g g g M ...

Each qubit keeps the order of its operations, so the circuit does the same in fewer ticks.
"""

from __future__ import annotations

from typing import TextIO

from circls.target.template import MEASURE

Tick = list[tuple[str, str]]
"""Each gate's name and its targets, with a space before each."""

_MOST_SHARED = 3


class OverlappingSteps:
    """Holds back the last ticks of a step, and the annotations after them, until the next step."""

    def __init__(self, out: TextIO) -> None:
        self.out, self.ticks = out, 0
        self._held: list[Tick] = []
        self._annotations: list[str] = []

    def add_step(self, ticks: list[Tick]) -> int:
        """Return the tick at which the step begins."""
        shared = self._shared_ticks(ticks)
        for k in range(shared):
            self._held[k - shared] += ticks[k]
        self.flush()
        rest = ticks[shared:]
        self._write(rest[:-_MOST_SHARED])
        self._held = rest[-_MOST_SHARED:]
        self.ticks += len(rest)
        return self.ticks - len(ticks)

    def annotate(self, text: str) -> None:
        """Add lines that look back from the end of the last step."""
        self._annotations.append(text)

    def flush(self) -> None:
        self._write(self._held)
        self.out.write("".join(self._annotations))
        self._held, self._annotations = [], []

    def _shared_ticks(self, ticks: list[Tick]) -> int:
        ending = [_qubits(tick) for tick in self._held]
        beginning = []
        for tick in ticks[: len(ending)]:
            # Records are numbered step by step, so no measurement may move into the step before.
            if any(gate in MEASURE.values() for gate, _ in tick):
                break
            beginning.append(_qubits(tick))

        def fits(shared: int) -> bool:
            pairs = ((k, later) for k in range(shared) for later in ending[k - shared :])
            return all(beginning[k].isdisjoint(later) for k, later in pairs)

        return next(filter(fits, range(len(beginning), -1, -1)))

    def _write(self, ticks: list[Tick]) -> None:
        for tick in ticks:
            self.out.write("".join([f"{gate}{targets}\n" for gate, targets in tick]) + "TICK\n")


def _qubits(tick: Tick) -> set[str]:
    return {qubit for _, targets in tick for qubit in targets.split()}
