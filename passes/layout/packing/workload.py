"""The merges that a program asks for, indexed for the search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

X, Z, IDLE = range(3)
"""What a task does to a patch. An idle is a task on one patch, which nothing may overtake."""

LOOKAHEAD = 384
"""How far in program order a task may run ahead of the oldest that is waiting."""


class Patch(NamedTuple):
    y_birth: bool = False
    """Its tile must be free in the step before its first task."""
    y_readout: bool = False
    """Its tile stays taken in the step after its last task."""


class Use(NamedTuple):
    patch: int
    letter: int
    place: int
    """The bit that stands for this task in a set of the patch's tasks."""


class Workload:
    def __init__(
        self,
        patches: Sequence[Patch],
        tasks: Sequence[Sequence[tuple[int, int]]],
        share_patches: bool = True,
    ) -> None:
        """Each task is a list of (patch, letter), and each patch has a task."""
        self.patches, self.share_patches = patches, share_patches
        self.tasks: list[list[Use]] = []
        self.tasks_of: list[list[int]] = [[] for _ in patches]
        self.with_letter = [[0, 0, 0] for _ in patches]
        """For each patch and letter, a set of the patch's tasks."""
        for index, factors in enumerate(tasks):
            uses = [Use(patch, letter, len(self.tasks_of[patch])) for patch, letter in factors]
            self.tasks.append(uses)
            for patch, letter, place in uses:
                self.tasks_of[patch].append(index)
                self.with_letter[patch][letter] |= 1 << place
        self._blockers = list(self._find_blockers())

    def _find_blockers(self) -> Iterator[int]:
        """The earlier tasks that each cannot pass. Bit b is task `index - LOOKAHEAD + b`."""
        recent = [[0, 0, 0] for _ in self.patches]
        for index, uses in enumerate(self.tasks):
            anticommuting = fences = 0
            for patch, letter, place in uses:
                elapsed = index - self.tasks_of[patch][max(place - 1, 0)]
                masks = recent[patch] = [mask >> elapsed for mask in recent[patch]]
                if letter == IDLE:
                    fences |= masks[X] | masks[Z]
                else:
                    fences |= masks[IDLE]
                    anticommuting ^= masks[Z if letter == X else X]
                masks[letter] |= 1 << LOOKAHEAD
            yield anticommuting | fences

    def is_ready(self, index: int, oldest: int, done: int) -> bool:
        """Whether a task may run, when bit b of `done` is task `oldest + b`."""
        return not self._blockers[index] >> (oldest - index + LOOKAHEAD) & ~done

    def all_tasks(self, patch: int) -> int:
        return (1 << len(self.tasks_of[patch])) - 1

    def peak_live(self) -> int:
        """The most patches that live at once if the tasks run one by one, in order."""
        changes = [0] * (len(self.tasks) + 1)
        for tasks in self.tasks_of:
            changes[tasks[0]] += 1
            changes[tasks[-1] + 1] -= 1
        return max(accumulate(changes))
