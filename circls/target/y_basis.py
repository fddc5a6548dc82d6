"""The templates of a birth in |Y> and of a readout in Y: one circuit, run either way."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from circls.dialects.grid import Pose
from circls.dialects.lattice import Site
from circls.target.template import Draft, Link, Parity, Template
from circls.target.y_basis_circuit import y_circuit


class _End(NamedTuple):
    """How many rounds and ticks a step has."""

    rounds: int
    ticks: int


@cache
def y_readout_template(distance: int, pose: Pose, delay: int = 0) -> Template:
    """A patch `at_origin` that is read out in Y, from tick `delay` of a step."""
    placed = _Placed(distance, pose, delay=delay)
    draft = placed.draft()
    draft.opening += placed.links()
    draft.terms["readout", "Y"] = placed.records(placed.circuit.logical)
    return Template(draft)


@cache
def y_birth_template(distance: int, pose: Pose, rounds: int, ticks: int) -> Template:
    """A patch `at_origin` that is born in |Y>, at the end of a step of at least `ticks`."""
    placed = _Placed(distance, pose, _End(rounds, ticks))
    draft = placed.draft()
    draft.closing += placed.links()
    draft.terms["drift", "X"] = placed.records(placed.circuit.logical)
    return Template(draft)


class _Placed:
    """The readout circuit in a pose. Given the `end` of a step, it runs backwards from there."""

    def __init__(self, distance: int, pose: Pose, end: _End | None = None, delay: int = 0) -> None:
        self.edge, self.parity, self.delay = 2 * distance, pose.parity, delay
        # Both maps of `site` exchange the two classes.
        self.circuit = circuit = y_circuit(distance, pose.pauli(1))
        self.resets, self.measurements = circuit.resets, circuit.measurements
        self.end = end and end._replace(ticks=max(end.ticks, circuit.ticks))
        if end:
            self.resets, self.measurements = self.measurements, self.resets

    def site(self, site: Site) -> Site:
        """Reflect or turn the circuit so that its two logical lines fall on `logical_line`."""
        x, y = site
        return (x, self.edge - y) if self.parity else (self.edge - y, x)

    def tick(self, tick: int) -> int:
        return self.end.ticks - 1 - tick if self.end else self.delay + tick

    def records(self, parity: Parity) -> Parity:
        measured = (record for record in parity if record in self.measurements)
        return frozenset((self.site(site), self.tick(tick)) for site, tick in measured)

    def links(self) -> list[Link]:
        checks = self.circuit.checks
        return [Link((self.site(site),), self.records(checks[site])) for site in checks]

    def draft(self) -> Draft:
        draft = Draft()
        for tick, name, control, target in self.circuit.gates:
            draft.gate(self.tick(tick), name, self.site(control), self.site(target))
        for (site, tick), basis in self.resets.items():
            draft.reset(self.tick(tick), basis, self.site(site))
        for (site, tick), basis in self.measurements.items():
            draft.measure(self.tick(tick), basis, self.site(site))
        for site, number, parity in self.circuit.detectors:
            when = self.end.rounds - number if self.end else number
            draft.detectors.append((self.site(site), when, self.records(parity)))
        return draft
