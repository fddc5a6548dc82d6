"""Gates, measurements into bits, resets and conditions: what OpenQASM and Qiskit have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import SSAValue

from circls.dialects.errors import CirclsError
from circls.frontends.builder import ProgramBuilder
from circls.frontends.gate_steps import Decomposer
from circls.frontends.qasm_gates import Gate
from circls.frontends.source import Place
from circls.frontends.synthesis import record_synthesis

_ONLY_PAULIS = "only Pauli gates may depend on a measurement"


class GateCircuit:
    """Lowers a circuit on numbered qubits and bits to `ppm` ops, one statement at a time."""

    def __init__(self, place: Place, tolerance: float | None) -> None:
        self.builder = ProgramBuilder()
        self.place = place
        self.bits: dict[int, SSAValue] = {}
        self._decomposer = Decomposer(tolerance)
        self._t_count = 0
        # Of the enclosing conditions: their text, and the value that each measured bit must have.
        self._conditions: list[str] = []
        self._required: dict[SSAValue, bool] = {}

    def move_to(self, place: Place) -> None:
        self.place = place
        self.builder.move_to(place)

    def declare(self, qubit: int, label: str) -> None:
        self.builder.declare(qubit, label)

    def gate(
        self, gate: Gate, arguments: Sequence[float], qubits: Sequence[int], written: str
    ) -> None:
        condition = None
        try:
            for name, targets, eighths in self._decomposer.steps(gate, arguments, qubits, written):
                if self._required:
                    if eighths or name not in ("X", "Y", "Z") or len(self._required) > 1:
                        raise self._refusal(written)
                    condition = condition or self._condition_bit()
                    self.builder.correct(name, targets, condition)
                elif eighths:
                    self.rotate(name, targets, eighths)
                else:
                    self.builder.gate(name, targets)
        except CirclsError as error:
            raise self.place.error(error.message) from None

    def rotate(self, pauli: str, qubits: Sequence[int], eighths: int) -> None:
        self._t_count += eighths % 2
        self.builder.rotate(pauli, qubits, eighths)

    def measure_product(self, pauli: str, qubits: Sequence[int], bit: int) -> None:
        self.bits[bit] = self.builder.measure(pauli, qubits)

    def measure(self, qubit: int, bit: int | None) -> None:
        if self._required:
            raise self._refusal("measure")
        result = self.builder.measure("Z", [qubit])
        if bit is not None:
            self.bits[bit] = result

    def reset(self, qubit: int) -> None:
        if self._required:
            raise self._refusal("reset")
        self.builder.reset(qubit)

    def branch(
        self,
        wires: Sequence[int],
        value: int,
        written: str,
        if_equal: Callable[[], object],
        otherwise: Callable[[], object] = lambda: None,
    ) -> None:
        """Lower two branches on whether the bits `wires`, lowest first, spell `value`."""
        measured = [index for index, wire in enumerate(wires) if wire in self.bits]
        # A bit that has not been written is 0.
        if value & ~sum(1 << index for index in measured):
            otherwise()
            return
        if not measured:
            if_equal()
            return
        wanted = {self.bits[wires[index]]: bool(value >> index & 1) for index in measured}
        outer = self._required
        self._conditions.append(written)
        for lower, negated in ((if_equal, False), (otherwise, True)):
            # Negating bit by bit is right for one bit, and a statement under more is refused.
            inner = {bit: state != negated for bit, state in wanted.items()}
            if len(inner) > 1 or all(
                outer.get(bit, state) == state for bit, state in inner.items()
            ):
                self._required = outer | inner
                lower()
        self._conditions.pop()
        self._required = outer

    def finish(self, labels: Iterable[tuple[int, str]]) -> ModuleOp:
        """The module, whose outputs are those of the labelled bits that were written."""
        module = self.builder.finish(
            {label: self.bits[wire] for wire, label in labels if wire in self.bits}
        )
        decomposer = self._decomposer
        if decomposer.tolerance is not None and decomposer.approximated:
            record_synthesis(module, decomposer.tolerance, decomposer.approximated, self._t_count)
        return module

    def _condition_bit(self) -> SSAValue:
        ((bit, state),) = self._required.items()
        return bit if state else self.builder.parity([bit], flip=True)

    def _refusal(self, written: str) -> CirclsError:
        count = len(self._required)
        cause = (
            f"it tests {count} measured bits, and only one may be" if count > 1 else _ONLY_PAULIS
        )
        return self.place.error(f"cannot compile '{' '.join(self._conditions)} {written}': {cause}")
