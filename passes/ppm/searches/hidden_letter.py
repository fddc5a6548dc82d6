"""Which letter of a qubit should start out as Y, the one that a patch does not offer to merges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from circls.passes.ppm.searches.y_plan import GADGET, Y_END


class Use(NamedTuple):
    letter: str
    merged: bool
    """False for a preparation or a readout."""


def letter_to_hide(uses: Sequence[Use]) -> str:
    """The letter that costs least. Ties go to the one in fewer merges, and then to Y.

    A merge that needs the hidden letter pays for a change of frame, which hides another. So a run
    of Y letters costs as much as one.
    """
    cost = dict.fromkeys("YXZ", 0.0)
    merges = dict.fromkeys(cost, 0)
    for letter, merged in reversed(uses):
        if merged:
            cost[letter] = GADGET + min(cost[other] for other in cost if other != letter)
            merges[letter] += 1
        else:
            cost[letter] += Y_END
    return min(cost, key=lambda letter: (round(cost[letter], 6), merges[letter]))
