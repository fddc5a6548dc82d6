"""Chooses each step by playing the next few out in many styles.

The draws are seeded and the budget is counted in tasks, so the same input gives the same plan.
"""

from __future__ import annotations

from math import isqrt
from random import Random
from typing import NamedTuple

from circls.passes.layout.packing.board import Board
from circls.passes.layout.packing.floor import Floor, PackedStep, Style
from circls.passes.layout.packing.steps import StepFiller
from circls.passes.layout.packing.workload import LOOKAHEAD, Workload

_HORIZON = 24
"""The tasks that one play looks ahead."""
_RETRIES = 40
_STEP_COST = 0.01
"""Of two plans with one volume, the shorter is better."""

Play = list[tuple[PackedStep, Floor]]


class Plan(NamedTuple):
    board: Board
    steps: list[PackedStep]


def pack_freely(work: Workload, budget: int) -> Plan:
    """A plan on a floor as large as it needs to be."""
    height = 4 * isqrt(work.peak_live()) + 11
    # A short program may be one long chain of neighbours.
    width = height + 2 * min(len(work.patches), 128) * (len(work.tasks) <= LOOKAHEAD)
    while not (plan := pack_on(work, Board(width, height, bounded=False), budget)):
        width, height = 2 * width, 2 * height
    return plan


def pack_on(work: Workload, board: Board, budget: int) -> Plan | None:
    """A plan on this board, if one is found. About `budget` tasks are played beside the plan's."""
    rng, count = Random(0), len(work.tasks)
    start = Floor({})
    styles = [Style(rng)]
    if not board.rim:
        tries = max(1, min(_RETRIES, 4 * budget // max(count, 1)))
        styles += [Style(rng, eagerness=0, elbow_room=room) for room in (0, 0.2)]
        styles += [Style.drawn(rng)._replace(eagerness=0) for _ in range(tries)]
    plays = (_play(work, board, style, start, count) for style in styles)
    best = next((play for play in plays if play is not None), None)
    if best and budget >= 2 * count:
        refined = _refine(work, board, rng, budget / count, best[-1][1].cost / count)
        if refined and _score(refined, 0) < _score(best, 0):
            best = refined
    return None if best is None else Plan(board, [step for step, _ in best])


def _play(work: Workload, board: Board, style: Style, floor: Floor, until: int) -> Play | None:
    """Steps from `floor` on, until the first `until` tasks have run. None at a dead end."""
    play: Play = []
    while floor.oldest < until:
        step, after = StepFiller(work, board, style, floor).fill()
        # An empty step frees the tiles that the last one used, and can do no more than that.
        if not step.tasks and after.just_used == floor.just_used:
            return None
        floor = after._replace(cost=after.cost + _STEP_COST)
        play.append((step, floor))
    return play


def _score(play: Play, rate: float) -> float:
    """The cost, less `rate` for each task, since plays end with different tasks done."""
    end = play[-1][1]
    return end.cost - rate * end.progress


def _refine(work: Workload, board: Board, rng: Random, effort: float, rate: float) -> Play | None:
    """Fix one step at a time. Each task that is fixed pays for playing `effort` more."""
    count = len(work.tasks)
    fixed: Play = []
    best: Play = []
    floor, until = Floor({}), 0
    credit = effort * min(count, _HORIZON) / 2
    while floor.oldest < count:
        if until < count and until - floor.oldest <= _HORIZON // 2:
            until = min(floor.oldest + _HORIZON, count)
            rest = _play(work, board, Style(rng), best[-1][1] if best else floor, until)
            best = [] if rest is None else best + rest
        while credit > 0:
            play = _play(work, board, Style.drawn(rng), floor, until)
            credit -= play[-1][1].progress - floor.progress if play else _HORIZON
            if play and (not best or _score(play, rate) < _score(best, rate)):
                best = play
        if not best:
            return None
        fixed.append(best.pop(0))
        credit += (
            effort * (fixed[-1][1].progress - floor.progress) * (1 - 0.5 * (count <= _HORIZON))
        )
        floor = fixed[-1][1]
    return fixed
