"""A program in any form that the API takes, as a module with a name."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from xdsl.dialects.builtin import ModuleOp

from circls.dialects.errors import CirclsError
from circls.files import STANDARD_STREAM, STDIN_NAME
from circls.frontends import load_program, parse_program
from circls.frontends.mlir import verify_module
from circls.frontends.synthesis import check_tolerance

if TYPE_CHECKING:
    import stim
    from qiskit import QuantumCircuit

ProgramLike: TypeAlias = "str | os.PathLike[str] | stim.Circuit | QuantumCircuit | ModuleOp"


@dataclass(frozen=True)
class Source:
    """A program as read, and the name by which errors refer to it. Lowering changes `module`."""

    module: ModuleOp
    name: str


def read_program(program: ProgramLike, synthesize: float | None = None) -> Source:
    """A module of its own, so that lowering leaves the caller's program as it is."""
    check_tolerance(synthesize)
    if _is_a(program, "qiskit", "QuantumCircuit"):
        from circls.frontends.qiskit_circuit import read_quantum_circuit

        return Source(read_quantum_circuit(program, "<circuit>", synthesize), "<circuit>")
    if isinstance(program, ModuleOp):
        verify_module(program, "<module>")
        return Source(program.clone(), "<module>")
    if _is_a(program, "stim", "Circuit"):
        return Source(parse_program(str(program), "<circuit>.stim"), "<circuit>.stim")
    if isinstance(program, str) and "\n" in program:
        return Source(parse_program(program, "<string>", synthesize=synthesize), "<string>")
    if isinstance(program, str | os.PathLike):
        return read_file(os.fspath(program), synthesize)
    raise CirclsError(
        "a program is a path, source text, a stim.Circuit, a QuantumCircuit or an xDSL module, "
        f"not a value of type {type(program).__name__}"
    )


def read_file(path: str, synthesize: float | None) -> Source:
    """The program in a file; `-` is standard input."""
    return Source(load_program(path, synthesize), STDIN_NAME if path == STANDARD_STREAM else path)


def _is_a(value: object, library: str, kind: str) -> bool:
    """Whoever holds a library's object has imported it; no one else should wait for that."""
    return library in sys.modules and isinstance(value, getattr(sys.modules[library], kind))
