"""A route for one merge: join the patches to a tree one by one, each by a shortest path.

. . . C .
. . . 4 .       A and B are nearest, so 1 - 2 - 3 comes first.
A 1 2 3 B       Then C joins whichever of those tiles is closest to it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from circls.dialects.grid import OPPOSITE, SIDES, Route, Tile, beside, side_towards


class Terminal(NamedTuple):
    """A patch, and the sides on which the merge may attach to it."""

    tile: Tile
    sides: tuple[str, ...]


def find_route(terminals: Sequence[Terminal], is_free: Callable[[Tile], bool]) -> Route | None:
    """A short route over free tiles, of which there must be finitely many; None if none exists."""
    if len(terminals) == 2:
        first, second = terminals
        side = side_towards(first.tile, second.tile)
        if side is not None and side in first.sides and OPPOSITE[side] in second.sides:
            return Route((side, OPPOSITE[side]))
    ports = [
        {beside(tile, side): side for side in sides if is_free(beside(tile, side))}
        for tile, sides in terminals
    ]
    if not all(ports):
        return None
    order = _nearest_first([terminal.tile for terminal in terminals])
    # The first patch may part the floor in two, so each of its sides gets a tree of its own.
    routes = [_grow(root, ports, order, is_free) for root in ports[0]]
    return min(filter(None, routes), key=lambda route: len(route.tiles), default=None)


def _distance(tile: Tile, other: Tile) -> int:
    return abs(tile[0] - other[0]) + abs(tile[1] - other[1])


def _nearest_first(tiles: Sequence[Tile]) -> list[int]:
    """The positions after 0, in the order in which a minimum spanning tree takes them in."""
    gaps = {k: _distance(tiles[0], tiles[k]) for k in range(1, len(tiles))}
    order = []
    while gaps:
        nearest = min(gaps, key=gaps.__getitem__)
        order.append(nearest)
        del gaps[nearest]
        gaps = {k: min(gap, _distance(tiles[nearest], tiles[k])) for k, gap in gaps.items()}
    return order


def _grow(
    root: Tile,
    ports: Sequence[dict[Tile, str]],
    order: Iterable[int],
    is_free: Callable[[Tile], bool],
) -> Route | None:
    tree = {root}
    sides = {0: ports[0][root]}
    runs = []
    for k in order:
        run = _shortest_run(tree, ports[k], is_free)
        if run is None:
            return None
        sides[k] = ports[k][run[-1]]
        if len(run) > 1:
            tree.update(run)
            runs.append(run)
    return Route(tuple(sides[k] for k in range(len(ports))), tuple(runs) or ((root,),))


def _shortest_run(
    tree: Collection[Tile], goals: Collection[Tile], is_free: Callable[[Tile], bool]
) -> tuple[Tile, ...] | None:
    """A* from the tree to a goal. Ties go to the tile nearer the goal, so open floor is cheap."""

    def entry(tile: Tile, length: int) -> tuple[int, int, Tile]:
        left = min(_distance(tile, goal) for goal in goals)
        return length + left, left, tile

    lengths = dict.fromkeys(tree, 0)
    came_from: dict[Tile, Tile] = {}
    frontier = [entry(tile, 0) for tile in tree]
    heapify(frontier)
    while frontier:
        _, left, tile = heappop(frontier)
        if not left:
            run = [tile]
            while run[-1] in came_from:
                run.append(came_from[run[-1]])
            return tuple(reversed(run))
        length = lengths[tile] + 1
        for side in SIDES:
            other = beside(tile, side)
            if length < lengths.get(other, length + 1) and is_free(other):
                lengths[other], came_from[other] = length, tile
                heappush(frontier, entry(other, length))
    return None
