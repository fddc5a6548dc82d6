"""From a `ppm` module to the plain data that `pack` searches on, and from its plan back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import isqrt

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import SSAValue

from circls.dialects import ppm
from circls.dialects.grid import Pose, Route, Tile, side_towards
from circls.passes.layout.packing.floor import Placed
from circls.passes.layout.packing.search import Plan
from circls.passes.layout.packing.workload import IDLE, Patch, Workload
from circls.passes.layout.support.placement import Placement

_Task = ppm.MeasureOp | ppm.IdleOp


def _hoisted(tasks: list[_Task]) -> list[_Task]:
    """Move each task up to the last one on its patches, unless a patch that lives on begins in it.

    That lengthens no live range, and brings a late measurement within the search's sight.
    """
    uses = Counter(qubit for task in tasks for qubit in task.operands)
    latest: dict[SSAValue, int] = {}
    places: dict[_Task, int] = {}
    for index, task in enumerate(tasks):
        shared = (latest.get(qubit, index) for qubit in task.operands if uses[qubit] > 1)
        places[task] = max(shared, default=index)
        latest.update(dict.fromkeys(task.operands, places[task]))
    return sorted(tasks, key=places.__getitem__)


class NumberedProgram:
    """A module's qubits and tasks by number, and the way back from a plan to its ops."""

    def __init__(self, module: ModuleOp) -> None:
        ops = list(module.ops)
        self.tasks = _hoisted([op for op in ops if isinstance(op, ppm.MeasureOp | ppm.IdleOp)])
        self.prepares: dict[SSAValue, ppm.PrepareOp] = {
            op.qubit: op for op in ops if isinstance(op, ppm.PrepareOp)
        }
        self.readouts = {op.qubit: op for op in ops if isinstance(op, ppm.ReadoutOp)}
        self.qubits = list(dict.fromkeys(qubit for op in self.tasks for qubit in op.operands))

    def patch(self, qubit: SSAValue) -> Patch:
        basis, _ = ppm.EIGENSTATES[self.prepares[qubit].preparation.data.state]
        return Patch(basis == "Y", self.readouts[qubit].basis.data == "Y")

    def workload(self, share_patches: bool) -> Workload:
        number = {qubit: index for index, qubit in enumerate(self.qubits)}
        tasks = [
            [(number[q], "XZ".index(p)) for q, p in zip(op.qubits, op.letters, strict=True)]
            if isinstance(op, ppm.MeasureOp)
            else [(number[op.qubit], IDLE)]
            for op in self.tasks
        ]
        return Workload([self.patch(qubit) for qubit in self.qubits], tasks, share_patches)

    def placement(self, plan: Plan, bound: tuple[int, int] | None) -> Placement:
        placement = Placement()
        tiles = plan.tiles()
        first = self._place_lone_patches(placement, bound, list(dict.fromkeys(tiles.values())))
        for index, step in enumerate(plan.steps, first):
            for patch, (tile, (x_ports, _), _) in step.births.items():
                qubit = self.qubits[patch]
                x_sides = "east_west" if x_ports & tile << 1 else "north_south"
                placement.poses[qubit] = Pose(tiles[tile], x_sides)
                placement.steps[self.prepares[qubit]] = index - self.patch(qubit).y_birth
            for placed in step.tasks:
                op = self.tasks[placed.task]
                placement.steps[op] = index
                if isinstance(op, ppm.MeasureOp):
                    homes = [placement.poses[qubit].tile for qubit in op.qubits]
                    placement.routes[op] = _route(placed, homes, tiles)
                for qubit in op.operands:
                    placement.steps[self.readouts[qubit]] = index + self.patch(qubit).y_readout
        return placement

    def _place_lone_patches(
        self, placement: Placement, bound: tuple[int, int] | None, later_tiles: list[Tile]
    ) -> int:
        """Run the patches with no task first, in short steps; return the step for the first task.

        Each shift takes three steps, of which only those with an op will exist: births in Y, the
        one round that every other patch gets, and readouts in Y.
        """
        busy = set(self.qubits)
        lone = [qubit for qubit in self.prepares if qubit not in busy]
        width = bound[0] if bound else isqrt(max(len(lone) - 1, 0)) + 1
        room = bound[0] * bound[1] if bound else max(len(lone), 1)
        rows = ((k % width, k // width) for k in range(min(room, len(lone))))
        spots = list(dict.fromkeys([*later_tiles, *rows]))
        for k, qubit in enumerate(lone):
            shift, spot = divmod(k, room)
            patch = self.patch(qubit)
            placement.poses[qubit] = Pose(spots[spot])
            placement.steps[self.prepares[qubit]] = 3 * shift + 1 - patch.y_birth
            placement.steps[self.readouts[qubit]] = 3 * shift + 1 + patch.y_readout
        return 3 * (len(lone) // room + 1) + 1


def _route(placed: Placed, homes: Sequence[Tile], tiles: dict[int, Tile]) -> Route:
    sides = [side_towards(home, tiles[end]) for home, end in zip(homes, placed.ends, strict=True)]
    runs: list[list[Tile]] = []
    for tile, joint in placed.edges:
        if not runs:
            runs.append([])
        elif runs[-1][-1] != tiles[joint]:
            runs.append([tiles[joint]])
        runs[-1].append(tiles[tile])
    return Route(tuple(filter(None, sides)), tuple(map(tuple, runs)))
