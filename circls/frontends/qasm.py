"""Lower OpenQASM 2 to `ppm` ops. The outputs are the bits it writes, each with its last value."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import SSAValue

from circls.frontends.builder import ProgramBuilder
from circls.frontends.qasm_gates import AXES, CLIFFORDS, PRIMITIVES, Gate, expand
from circls.frontends.qasm_parser import Statement, read_program
from circls.frontends.source import Source

ANGLE_TOLERANCE = 1e-7
"""An angle this near to a multiple of pi/4 is that multiple."""
_LARGEST_ANGLE = 1e7  # Beyond this, rounding errors come near the tolerance.

# A rotation by k*pi/4 as quarter turns and then T-type turns: I, T, S, ST, Z, (ST)†, S†, T†.
_TURNS = ((0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (3, -1), (3, 0), (0, -1))
_QUARTER_TURNS = {
    "X": ("I", "SQRT_X", "X", "SQRT_X_DAG"),
    "Y": ("I", "SQRT_Y", "Y", "SQRT_Y_DAG"),
    "Z": ("I", "S", "Z", "S_DAG"),
}


class _Step(NamedTuple):
    """A Clifford gate under its stim name or, with `eighths`, a T-type turn about that Pauli."""

    name: str
    qubits: Sequence[int]
    eighths: int = 0


def parse_qasm(source: Source) -> ModuleOp:
    program = read_program(source)
    builder = ProgramBuilder()
    for name, qubits, place in program.qregs:
        builder.move_to(place)
        for index, qubit in enumerate(qubits):
            builder.declare(qubit, f"{name}[{index}]")
    bits: dict[int, SSAValue] = {}
    for statement in program.statements:
        builder.move_to(statement.place)
        _lower(builder, statement, bits)
    outputs = {
        f"{name}[{index}]": bits[wire]
        for name, wires, _ in program.cregs
        for index, wire in enumerate(wires)
        if wire in bits
    }
    return builder.finish(outputs)


def _lower(builder: ProgramBuilder, statement: Statement, bits: dict[int, SSAValue]) -> None:
    for row in statement.rows:
        required = _required_bits(statement, bits)
        if required is None:
            continue
        if required:
            _lower_conditional(builder, statement, row, required)
        elif isinstance(statement.action, Gate):
            for name, qubits, eighths in _steps(statement.action, row, statement):
                if eighths:
                    builder.rotate(name, qubits, eighths)
                else:
                    builder.gate(name, qubits)
        elif statement.action == "measure":
            bits[row[1]] = builder.measure("Z", row[:1])
        else:
            builder.reset(row[0])


def _required_bits(
    statement: Statement, bits: Mapping[int, SSAValue]
) -> list[tuple[SSAValue, int]] | None:
    """The values that measured bits must have for a statement to run; None if it never runs."""
    if statement.condition is None:
        return []
    (_, wires, _), value = statement.condition
    measured = [index for index, wire in enumerate(wires) if wire in bits]
    # A bit that has not been written is 0.
    if value & ~sum(1 << index for index in measured):
        return None
    return [(bits[wires[index]], value >> index & 1) for index in measured]


def _lower_conditional(
    builder: ProgramBuilder,
    statement: Statement,
    row: Sequence[int],
    required: Sequence[tuple[SSAValue, int]],
) -> None:
    action, _, _, condition, written, place = statement
    assert condition is not None
    refusal = f"cannot compile 'if({condition.register.name}=={condition.value}) {written}'"
    if len(required) > 1:
        raise place.error(f"{refusal}: it tests {len(required)} measured bits, and only one may be")
    steps = list(_steps(action, row, statement)) if isinstance(action, Gate) else None
    if steps is None or any(step.eighths or step.name not in ("X", "Y", "Z") for step in steps):
        raise place.error(f"{refusal}: only Pauli gates may depend on a measurement")
    ((bit, value),) = required
    if not value:
        bit = builder.parity([bit], flip=True)
    for step in steps:
        builder.correct(step.name, step.qubits, bit)


def _steps(called: Gate, row: Sequence[int], statement: Statement) -> Iterator[_Step]:
    for gate, angles, qubits in expand(called, statement.arguments, row):
        if gate is not PRIMITIVES.get(gate.name):
            raise statement.place.error(f"'{gate.name}' is opaque: give it a definition")
        if gate.name in CLIFFORDS:
            yield _Step(CLIFFORDS[gate.name], qubits)
        elif gate.name in AXES:
            yield from _rotation(AXES[gate.name], angles[0], qubits, statement)
        else:
            for axis, angle in zip("ZYZ", _euler_angles(*angles), strict=True):
                yield from _rotation(axis, angle, qubits, statement)


def _euler_angles(theta: float, phi: float, lam: float) -> tuple[float, float, float]:
    """The rotations of `U(theta, phi, lam)` about Z, Y and Z, earliest first."""
    tilt = _eighths(theta)
    if tilt in (0, 4) and None in (_eighths(phi), _eighths(lam)):
        # The two Z rotations share an axis here, so together they may still be exact.
        return (lam - phi if tilt else lam + phi), theta, 0.0
    return lam, theta, phi


def _rotation(
    axis: str, angle: float, qubits: Sequence[int], statement: Statement
) -> Iterator[_Step]:
    eighths = _eighths(angle)
    if eighths is None:
        if not abs(angle) <= _LARGEST_ANGLE:
            raise statement.place.error(f"{statement.written} has an undefined or too large angle")
        raise statement.place.error(
            f"{statement.written} needs a rotation by {angle:.9g}, which is no multiple of pi/4: "
            "synthesize it into Clifford and T gates first"
        )
    quarters, t_turn = _TURNS[eighths]
    if quarters:
        yield _Step(_QUARTER_TURNS[axis][quarters], qubits)
    if t_turn:
        yield _Step(axis, qubits, t_turn)


def _eighths(angle: float) -> int | None:
    """The k from 0 to 7 for which `angle` is k*pi/4, if there is one."""
    if not abs(angle) <= _LARGEST_ANGLE:
        return None
    nearest = round(angle / (math.pi / 4))
    return nearest % 8 if abs(angle - nearest * math.pi / 4) <= ANGLE_TOLERANCE else None
