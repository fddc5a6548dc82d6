"""Read a program: MLIR at any stage, OpenQASM 2, or a logical stim circuit."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from circls.dialects.errors import CirclsError
from circls.frontends.source import STDIN_NAME, Source, read_source

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

__all__ = ["load_program", "parse_program", "read_source"]

_FORMATS = {".mlir": "mlir", ".qasm": "qasm", ".stim": "stim"}
_FIRST_CODE = re.compile(r"^[ \t]*(?!//|#(?![\w.]+ *= ))(\S.*)", re.MULTILINE)
_QASM_START = re.compile(r"(OPENQASM|include|qreg|creg|gate|opaque)\b")
_MLIR_START = re.compile(r'[%"!#]|module\b|\w+\.\w')


def load_program(path: str | os.PathLike[str]) -> ModuleOp:
    """The verified module of the program in a file; `-` is standard input."""
    name = os.fspath(path)
    return parse_program(read_source(name), STDIN_NAME if name == "-" else name)


def parse_program(text: str, name: str, first_line: int = 1) -> ModuleOp:
    """The verified module of a program whose text starts on `first_line` of the file `name`.

    The extension of `name` gives the format. Without a known one, the first line of code does.
    """
    from circls.frontends.mlir import parse_mlir, verify_module

    source = Source(text, name, first_line)
    first_code = _FIRST_CODE.search(source.text)
    if first_code is None:
        raise CirclsError("the program is empty", name)
    match _FORMATS.get(os.path.splitext(name)[1].lower()) or _sniff(first_code[1]):
        case "qasm":
            from circls.frontends.qasm import parse_qasm

            module = parse_qasm(source)
        case "stim":
            from circls.frontends.logical_stim import parse_stim

            module = parse_stim(source)
        case _:
            module = parse_mlir(source)
    verify_module(module, name)
    return module


def _sniff(first_code: str) -> str:
    if _QASM_START.match(first_code):
        return "qasm"
    return "mlir" if _MLIR_START.match(first_code) else "stim"
