"""One point of a sweep: a noisy circuit and a decoder, in a form that travels to a worker."""

import hashlib
import json
import re
import zlib
from dataclasses import dataclass, field
from typing import Any

from circls.noise import MOST_OBSERVABLES, noisy_lines

_OBSERVABLE = re.compile(r"^[ \t]*OBSERVABLE_INCLUDE\((\d+)\)( .*)?$", re.MULTILINE)


@dataclass(frozen=True)
class Experiment:
    strong_id: str
    """A hash of everything else here. Counts are added up only where it is equal."""
    decoder: str
    metadata: dict[str, Any]
    zipped_circuit: bytes = field(repr=False)


def make_experiment(
    circuit: str, p: float, noise: str, decoder: str, labels: dict[str, Any]
) -> Experiment:
    """The experiment that decodes the text of a noiseless circuit under noise."""
    noisy = "\n".join(noisy_lines(with_folded_observables(circuit), p, noise)).encode()
    metadata = {**labels, "p": p, "noise": noise}
    digest = hashlib.sha256(json.dumps([decoder, metadata], sort_keys=True).encode())
    digest.update(noisy)
    return Experiment(digest.hexdigest(), decoder, metadata, zlib.compress(noisy, 1))


def can_fail(circuit: str) -> bool:
    """Whether some observable holds a measurement record."""
    return any("rec" in targets for _, targets in _OBSERVABLE.findall(circuit))


def with_folded_observables(circuit: str) -> str:
    """The circuit with each observable past the 48th added to a pseudorandom half of the first 48.

    Decoding is linear in the observables, so a shot that was right stays right, and one that was
    wrong looks right with probability 2^-48.
    """

    def folded(line: re.Match[str]) -> str:
        if int(line[1]) < MOST_OBSERVABLES:
            return line[0]
        mask = int.from_bytes(hashlib.sha256(line[1].encode()).digest())
        chosen = (index for index in range(MOST_OBSERVABLES) if mask >> index & 1)
        return "\n".join(f"OBSERVABLE_INCLUDE({index}){line[2] or ''}" for index in chosen)

    return _OBSERVABLE.sub(folded, circuit)
