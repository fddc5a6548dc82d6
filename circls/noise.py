"""Circuit-level depolarizing noise of one strength."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import filterfalse

import stim

from circls.dialects.errors import CirclsError

STRONGEST_NOISE = 0.75
"""One-qubit depolarization of this strength leaves the fully mixed state."""

_ANNOTATIONS = ("DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS")
_NO_OPERATIONS = (*_ANNOTATIONS, "TICK", "REPEAT", "}")
_MEASUREMENTS = ("M", "MX", "MY")
_FLIP_AFTER_RESET = {"R": "X_ERROR", "RX": "Z_ERROR", "RY": "X_ERROR"}
_OPERATION = re.compile(r"(?P<name>\w+)(?P<tag>\[[^\]]*\])?(?P<targets>[ !0-9]*)")


def with_uniform_noise(circuit: stim.Circuit, p: float) -> stim.Circuit:
    """A copy of a noiseless circuit in which everything fails at rate `p`.

    A gate is followed by depolarization of its qubits, a reset gives the orthogonal state, and a
    measurement reports the wrong result. In each tick where something happens, every other qubit
    that the circuit ever uses is depolarized. A `REPEAT` block stays one, unless a tick's
    operations lie on both sides of its edge.
    """
    # Working on text is far faster than reading and appending instructions one by one.
    return stim.Circuit("\n".join(noisy_lines(str(circuit), p)))


def noisy_lines(text: str, p: float) -> Iterator[str]:
    """The same for a circuit's text, as stim or this compiler prints it."""
    if not 0 <= p <= STRONGEST_NOISE:
        raise CirclsError(f"the physical error rate must be from 0 to {STRONGEST_NOISE}, not {p}")
    lines = [line for line in map(str.lstrip, text.split("\n")) if line]
    return _Noise(lines, repr(float(p))).circuit()


class _Noise:
    def __init__(self, lines: list[str], rate: str) -> None:
        self.lines, self.rate = lines, rate
        operations = {line for line in lines if not line.startswith(_NO_OPERATIONS)}
        self.used = sorted({qubit for line in operations for qubit in _qubits(line)}, key=int)
        self.tick: list[str] = []
        """The operations since the last TICK."""
        # Rounds repeat, so the ticks of a stretch differ little in which qubits wait.
        self.idle_noise = lru_cache(64)(self._idle_noise)

    def circuit(self) -> Iterator[str]:
        yield from self._block(0, len(self.lines))
        yield from self._end_tick()

    def _block(self, at: int, end: int) -> Iterator[str]:
        while at < end:
            line = self.lines[at]
            at += 1
            if line.startswith(_ANNOTATIONS):
                yield line
            elif line.startswith("TICK"):
                yield from self._end_tick()
            elif line.startswith("REPEAT"):
                close = self._closing_brace(at)
                yield from self._loop(line, at, close)
                at = close + 1
            else:
                self.tick.append(line)
                yield self._noisy(line)

    def _loop(self, head: str, first: int, close: int) -> Iterator[str]:
        between_ticks = not self.tick
        body = list(self._block(first, close))
        if between_ticks and not self.tick:
            yield from (head, *body, "}")
            return
        yield from body
        for _ in range(int(head.split()[-2]) - 1):
            yield from self._block(first, close)

    def _closing_brace(self, at: int) -> int:
        depth = 1
        while depth := depth + self.lines[at].startswith("REPEAT") - (self.lines[at] == "}"):
            at += 1
        return at

    def _noisy(self, line: str) -> str:
        name, tag, targets = _parts(line)
        if name in _MEASUREMENTS:
            return f"{name}{tag}({self.rate}){targets}"
        return f"{line}\n{_channel_after(name)}({self.rate}){targets}"

    def _end_tick(self) -> Iterator[str]:
        if self.tick:
            yield self.idle_noise(tuple(self.tick)) + "TICK"
            self.tick = []

    def _idle_noise(self, operations: tuple[str, ...]) -> str:
        busy = set[str]().union(*map(_qubits, operations))
        idle = " ".join(filterfalse(busy.__contains__, self.used))
        return idle and f"DEPOLARIZE1({self.rate}) {idle}\n"


def _parts(line: str) -> tuple[str, str, str]:
    """An operation's name, tag and targets."""
    match = _OPERATION.fullmatch(line)
    if match and (match["name"] in _MEASUREMENTS or _channel_after(match["name"])):
        return match["name"], match["tag"] or "", match["targets"]
    name = re.split(r"\W", line, maxsplit=1)[0]
    raise CirclsError(
        f"cannot add noise to this '{name}': the model takes noiseless one- and two-qubit "
        "Clifford gates, resets and one-qubit measurements, without classical control"
    )


def _qubits(line: str) -> list[str]:
    return _parts(line)[2].replace("!", "").split()


@cache
def _channel_after(name: str) -> str | None:
    gate = stim.gate_data(name)
    if gate.is_unitary and gate.is_single_qubit_gate:
        return "DEPOLARIZE1"
    if gate.is_unitary and gate.is_two_qubit_gate:
        return "DEPOLARIZE2"
    return _FLIP_AFTER_RESET.get(name)
