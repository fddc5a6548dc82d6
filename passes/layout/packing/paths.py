"""A tree of path tiles, grown one shortest branch at a time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_
from random import Random

from circls.passes.layout.packing.board import Board, each_tile

_LURE_RADIUS = 3


class Tree:
    def __init__(self, board: Board, free: int, spared: int, rng: Random) -> None:
        """A tree keeps to the `free` tiles, and off the `spared` ones where that costs nothing."""
        self.board, self.free, self.spared, self.rng = board, free, spared, rng
        self.tiles = 0
        self.edges: list[tuple[int, int]] = []

    def join(self, groups: Sequence[int], most: int) -> bool:
        """Touch a tile of each of two or more groups, with `most` tiles or fewer."""
        start, waiting = groups[0], list(groups[1:])
        while waiting:
            wanted, rings = reduce(or_, waiting), []
            for ring in self.board.rings(start, self.free):
                rings.append(ring)
                if len(self.edges) + len(rings) > most:
                    return False
                if ring & wanted:
                    break
            else:
                return False
            nearest = next(group for group in waiting if group & ring)
            waiting.remove(nearest)
            self.branch(rings, nearest, reduce(or_, waiting, 0))
            waiting = [group for group in waiting if not group & self.tiles]
            start = self.board.around(self.tiles)
        return True

    def branch(self, rings: Sequence[int], end: int, lure: int = 0) -> None:
        """Take a tile of each ring, back from one of `end`, as near to `lure` as may be."""
        around = self.board.around
        lures = []
        if lure:
            lures = [lure]
            while len(lures) < _LURE_RADIUS:
                lures.append(around(lures[-1]) & self.free)
        lures.append(~self.spared)
        way = []
        for ring in reversed(rings):
            options = ring & end
            for better in lures:
                options = options & better or options
            way.append(self.any_of(options))
            end = around(way[-1])
        joint = self.any_of(end & self.tiles) if self.tiles else way[-1]
        for tile in reversed(way):
            self.edges.append((tile, joint))
            self.tiles |= tile
            joint = tile
        self.free &= ~self.tiles

    def any_of(self, tiles: int) -> int:
        return self.rng.choice(list(each_tile(tiles))) if tiles & (tiles - 1) else tiles
