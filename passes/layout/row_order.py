"""Placement in row order on the odd-odd floor, where each patch has a free tile on every side.

y
3   . 3 . 4 . . .
2   . . . . . . .       Five patches. The rows are as long as keeps the floor near square.
1   . 0 . 1 . 2 .
0   . . . . . . .
    0 1 2 3 4 5 6 x
"""

from math import ceil, sqrt

from circls.dialects.grid import Tile


def row_order_tiles(count: int) -> list[Tile]:
    width = ceil(sqrt(count))
    return [(2 * (k % width) + 1, 2 * (k // width) + 1) for k in range(count)]
