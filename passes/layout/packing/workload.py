"""The merges that a program asks for, indexed for the search."""

from __future__ import annotations

from collections.abc import Sequence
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
    bit: int
    """Stands for this task in a set of the patch's tasks."""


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
            uses = [Use(patch, letter, 1 << len(self.tasks_of[patch])) for patch, letter in factors]
            self.tasks.append(uses)
            for patch, letter, bit in uses:
                self.tasks_of[patch].append(index)
                self.with_letter[patch][letter] |= bit
        self._blockers = list(map(self._find_blockers, range(len(tasks))))

    def _find_blockers(self, index: int) -> int:
        """The earlier tasks that this one cannot pass. Bit b is task `index - LOOKAHEAD + b`."""
        anticommuting = fences = 0
        for patch, letter, bit in self.tasks[index]:
            masks, earlier = self.with_letter[patch], self.tasks_of[patch]
            others = ~masks[letter] & (bit - 1)
            while others:
                k = others.bit_length() - 1
                if (place := earlier[k] - index + LOOKAHEAD) < 0:
                    break
                others ^= 1 << k
                if letter == IDLE or masks[IDLE] >> k & 1:
                    fences |= 1 << place
                else:
                    anticommuting ^= 1 << place
        return anticommuting | fences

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
