"""The `route` pass."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation
from xdsl.pattern_rewriter import PatternRewriter, RewritePattern
from xdsl.rewriter import InsertPoint

from circls.dialects import layout
from circls.dialects.errors import op_error
from circls.dialects.grid import Route, Tile, beside
from circls.dialects.timeline import Step, Timeline
from circls.passes.base import Pass, derived, placed_program, replace, rewrite
from circls.passes.layout.routing import Terminal, find_route

MARGIN = 1

Claim = Tile | tuple[Tile, str]
"""What only one op may have in a step: a tile, or a side of the patch on a tile."""


@dataclass(frozen=True)
class RouteMerges(Pass):
    """Give each merge without a route its sides, and a tree over the tiles free in its step.

    The floor reaches one tile beyond the outermost patches. A step whose merges do not fit side by
    side is split, and its ops keep their order.
    """

    name = "route"
    stage = "layout"

    def run(self, module: ModuleOp) -> None:
        timeline = placed_program(module).timeline()
        if timeline.poses:
            router = _Router(timeline)
            for step in timeline.steps:
                router.route_step(step)
            rewrite(module, router.plan)


@dataclass
class ApplyRoutes(RewritePattern):
    """Give merges their routes, and begin a new step at each op in `splits`."""

    routes: dict[Operation, Route] = field(default_factory=dict)
    splits: set[Operation] = field(default_factory=set)

    def match_and_rewrite(self, op: Operation, rewriter: PatternRewriter, /) -> None:
        if op in self.splits:
            rewriter.insert(derived(layout.StepOp(), op), InsertPoint.before(op))
        if op in self.routes and isinstance(op, layout.MergeOp):
            replace(rewriter, op, layout.MergeOp(op.pauli.data, op.patches, self.routes[op]))


class _Router:
    """Walks the program once, and follows which tiles and sides are taken."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.plan = ApplyRoutes()
        xs, ys = zip(*(pose.tile for pose in timeline.poses.values()), strict=True)
        self.columns = range(min(xs) - MARGIN, max(xs) + MARGIN + 1)
        self.rows = range(min(ys) - MARGIN, max(ys) + MARGIN + 1)
        self.patches: set[Tile] = set()
        # What the earlier ops of this step hold until it ends, and what the later ones will need.
        self.behind: set[Claim] = set()
        self.ahead: set[Claim] = set()

    def route_step(self, step: Step) -> None:
        claims = [self.claims(op) for op in step.ops]
        self.behind, self.ahead = set(), set().union(*claims)
        split_next = False
        for op, claimed in zip(step.ops, claims, strict=True):
            if split_next and claimed:
                self.split_at(op)
                split_next = False
            self.ahead -= claimed
            if isinstance(op, layout.BirthOp):
                self.patches.add(op.pose.data.tile)
            elif isinstance(op, layout.ReadoutOp):
                tile = self.timeline.poses[op.patch].tile
                self.patches.remove(tile)
                self.behind.add(tile)
            elif isinstance(op, layout.MergeOp) and op.route is None:
                split_next = self.route_merge(op, split_next)
            else:
                self.behind |= claimed

    def route_merge(self, merge: layout.MergeOp, split_pending: bool) -> bool:
        """Route a merge. True if it leaves no room for what later ops of its step need."""
        route = None if split_pending else self.search(merge, self.ahead)
        if route is None and self.behind:
            self.split_at(merge)
            route = self.search(merge, self.ahead)
        crowded = route is None
        route = route or self.search(merge, ())
        if route is None:
            raise op_error(merge, "has no route: other patches block the sides that it measures")
        self.plan.routes[merge] = route
        self.behind |= self.route_claims(merge, route)
        return crowded

    def split_at(self, op: Operation) -> None:
        # A patch that is born just ahead of the split would only idle in the earlier step.
        while isinstance(op.prev_op, layout.BirthOp) and op.prev_op.basis != "Y":
            op = op.prev_op
        self.plan.splits.add(op)
        self.behind = set()

    def search(self, merge: layout.MergeOp, reserved: Collection[Claim]) -> Route | None:
        def is_open(claim: Claim) -> bool:
            return claim not in self.behind and claim not in reserved

        def is_free(tile: Tile) -> bool:
            on_floor = tile[0] in self.columns and tile[1] in self.rows
            return on_floor and tile not in self.patches and is_open(tile)

        terminals = [
            Terminal(pose.tile, tuple(s for s in pose.sides(letter) if is_open((pose.tile, s))))
            for pose, letter in zip(self.timeline.poses_of(merge), merge.pauli.data, strict=True)
        ]
        return find_route(terminals, is_free)

    def claims(self, op: Operation) -> set[Claim]:
        """What an op takes that was free before it."""
        match op:
            case layout.BirthOp():
                return {op.pose.data.tile}
            case layout.RotateOp():
                return {beside(self.timeline.poses[op.patch].tile, op.via.data)}
            case layout.MergeOp() if op.route is not None:
                return self.route_claims(op, op.route.data)
        return set()

    def route_claims(self, merge: layout.MergeOp, route: Route) -> set[Claim]:
        tiles = [pose.tile for pose in self.timeline.poses_of(merge)]
        return {*route.tiles, *zip(tiles, route.sides, strict=True)}
