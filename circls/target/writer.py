"""Writes steps of templates as stim text, a step at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TextIO

from circls.dialects.errors import CirclsError
from circls.dialects.grid import Tile
from circls.dialects.lattice import Site, pitch
from circls.target.links import LinkJoiner
from circls.target.overlap import OverlappingSteps, Tick
from circls.target.steps import Unit
from circls.target.template import IndexedLink, Layer, Record, Template

LONGEST_LOOKBACK = 2**24 - 1
_CACHED_SITES = 400_000


class _Placed(NamedTuple):
    """A template on one tile."""

    targets: list[tuple[Layer, str]]
    detectors: str
    """Their lines, with `%d` for each of `detector_records`."""
    detector_records: list[int]
    opening: list[IndexedLink]
    closing: list[IndexedLink]
    lent: list[tuple[Record, int]]
    borrowed: list[Record]


class StimWriter:
    def __init__(self, distance: int, out: TextIO) -> None:
        self.out, self.pitch = out, pitch(distance)
        self.qubits: dict[Site, str] = {}
        self.qubit_ticks = self.measurements = 0
        self.steps = OverlappingSteps(out)
        self._joiner = LinkJoiner()
        self._earlier_measurements = 0
        self._place = lru_cache(_CACHED_SITES // distance**3 + 16)(self._place_anew)

    def write_step(self, units: Sequence[Unit], rounds: int) -> list[list[int]]:
        """Write gates and detectors; return the numbers of the records of each unit."""
        placed = [self._place(unit.template, unit.tile) for unit in units]
        start = self.steps.add_step(_ticks(placed, max(unit.template.ticks for unit in units)))
        records = self._number_records(units, placed)
        self.qubit_ticks += sum(unit.template.qubit_ticks(start) for unit in units)
        self._write_detectors(placed, records, rounds)
        return records

    def include(self, observable: int, records: Iterable[int]) -> None:
        self.steps.annotate(f"OBSERVABLE_INCLUDE({observable}){self._looking_back(records)}\n")

    def _looking_back(self, records: Iterable[int]) -> str:
        end = self.measurements
        return "".join([f" rec[{record - end}]" for record in records])

    def _place_anew(self, template: Template, tile: Tile) -> _Placed:
        dx, dy = tile[0] * self.pitch, tile[1] * self.pitch

        def moved(links: list[IndexedLink]) -> list[IndexedLink]:
            return [IndexedLink(tuple((x + dx, y + dy) for x, y in c), k) for c, k in links]

        names = [self._qubit((x + dx, y + dy)) for x, y in template.sites]
        return _Placed(
            [(layer, "".join([names[k] for k in sites])) for layer, sites in template.layers],
            "".join(
                f"DETECTOR({x + dx}, {y + dy}, {t}){' rec[%d]' * len(indices)}\n"
                for (x, y), t, indices in template.detectors
            ),
            [k for _, _, indices in template.detectors for k in indices],
            moved(template.opening),
            moved(template.closing),
            [(((x + dx, y + dy), tick), k) for ((x, y), tick), k in template.lent],
            [((x + dx, y + dy), tick) for (x, y), tick in template.borrowed],
        )

    def _qubit(self, site: Site) -> str:
        if site not in self.qubits:
            self.qubits[site] = f" {len(self.qubits)}"
            self.out.write(f"QUBIT_COORDS{site}{self.qubits[site]}\n")
        return self.qubits[site]

    def _number_records(self, units: Sequence[Unit], placed: list[_Placed]) -> list[list[int]]:
        counts: dict[Layer, int] = defaultdict(int)
        for unit in units:
            for layer, count in unit.template.measured:
                counts[layer] += count
        oldest, self._earlier_measurements = self._earlier_measurements, self.measurements
        upcoming = {}
        for layer in sorted(counts):
            upcoming[layer] = self.measurements
            self.measurements += counts[layer]
        if self.measurements - oldest > LONGEST_LOOKBACK:
            raise CirclsError(
                f"two successive steps make {self.measurements - oldest:,} measurements, but stim "
                f"looks back over at most {LONGEST_LOOKBACK:,}: choose a lower distance"
            )

        numbered, lent = [], {}
        for unit, each in zip(units, placed, strict=True):
            records: list[int] = []
            for layer, count in unit.template.measured:
                first = upcoming[layer]
                upcoming[layer] = first + count
                records += range(first, first + count)
            for record, k in each.lent:
                lent[record] = records[k]
            numbered.append(records)
        for each, records in zip(placed, numbered, strict=True):
            records += [lent[record] for record in each.borrowed]
        return numbered

    def _write_detectors(
        self, placed: list[_Placed], records: list[list[int]], rounds: int
    ) -> None:
        end, lines = self.measurements, []
        for each, own in zip(placed, records, strict=True):
            for (x, y), value in self._joiner.join(each.opening, own):
                lines.append(f"DETECTOR({x}, {y}, 0){self._looking_back(value)}\n")
            lines.append(each.detectors % tuple([own[k] - end for k in each.detector_records]))
        for each, own in zip(placed, records, strict=True):
            for (x, y), value in self._joiner.join(each.closing, own):
                lines.append(f"DETECTOR({x}, {y}, {rounds}){self._looking_back(value)}\n")
        lines.append(f"SHIFT_COORDS(0, 0, {rounds})\n")
        self.steps.annotate("".join(lines))


def _ticks(placed: list[_Placed], count: int) -> list[Tick]:
    targets: dict[Layer, list[str]] = defaultdict(list)
    for each in placed:
        for layer, text in each.targets:
            targets[layer].append(text)
    ticks: list[Tick] = [[] for _ in range(count)]
    for layer in sorted(targets):
        ticks[layer.tick].append((layer.gate, "".join(targets[layer])))
    return ticks
