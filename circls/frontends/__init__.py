"""Read a program: MLIR at any stage, OpenQASM, logical stim, or lattice-surgery instructions."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from circls.dialects.errors import CirclsError
from circls.files import STANDARD_STREAM, STDIN_NAME, StrPath
from circls.frontends.source import SourceText, read_source
from circls.frontends.synthesis import check_tolerance

if TYPE_CHECKING:
    from xdsl.dialects.builtin import ModuleOp

__all__ = ["load_program", "parse_program", "read_source"]

_FORMATS = {
    ".mlir": "mlir",
    ".qasm": "qasm",
    ".qasm2": "qasm",
    ".qasm3": "qasm",
    ".stim": "stim",
    ".lli": "lli",
}
_FIRST_CODE = re.compile(r"^[ \t]*(?!//|#(?![\w.]+ *= ))(\S.*)", re.MULTILINE)
_QASM_START = re.compile(r"/\*|(OPENQASM|include|qreg|creg|gate|opaque|qubit|bit|const)\b")
_COMMENT = re.compile(r"//.*|/\*(?s:.*?)(?:\*/|\Z)")
_VERSION = re.compile(r"\s*OPENQASM\s+(\d+)")
_ONLY_IN_QASM3 = re.compile(r'"stdgates\.inc"|(?:\A|;)\s*(?:qubit|bit)[\[ ]')
_LLI_START = re.compile(
    r"(DeclareLogicalQubitPatches|Init|Request\w+State|MultiBodyMeasure|MeasureSinglePatch"
    r"|LogicalPauli|[SH]Gate)\b|[0-7] +[0-9]"
)
_MLIR_START = re.compile(r'[%"!#]|module\b|\w+\.\w')


def load_program(path: StrPath, synthesize: float | None = None) -> ModuleOp:
    """The verified module of the program in a file; `-` is standard input."""
    name = os.fspath(path)
    text = read_source(name)
    return parse_program(
        text, STDIN_NAME if name == STANDARD_STREAM else name, synthesize=synthesize
    )


def parse_program(
    text: str, name: str, first_line: int = 1, synthesize: float | None = None
) -> ModuleOp:
    """The verified module of a program whose text starts on `first_line` of the file `name`.

    The extension of `name` gives the format. Without a known one, the first line of code does.
    `synthesize` is the tolerance to which angles that are no multiple of pi/4 are approximated.
    """
    from circls.frontends.mlir import parse_mlir, verify_module

    check_tolerance(synthesize)
    source = SourceText(text, name, first_line)
    first_code = _FIRST_CODE.search(source.text)
    if first_code is None:
        raise CirclsError("the program is empty", name)
    match _FORMATS.get(os.path.splitext(name)[1].lower()) or _sniff(first_code[1]):
        case "qasm" if _is_qasm3(source.text):
            module = _parse_qasm3(source, synthesize)
        case "qasm":
            from circls.frontends.qasm import parse_qasm

            module = parse_qasm(source, synthesize)
        case "stim":
            from circls.frontends.logical_stim import parse_stim

            module = parse_stim(source)
        case "lli":
            from circls.frontends.surgery_instructions import parse_instructions

            module = parse_instructions(source)
        case _:
            module = parse_mlir(source)
    verify_module(module, name)
    return module


def _is_qasm3(text: str) -> bool:
    code = _COMMENT.sub(" ", text)
    version = _VERSION.match(code)
    return version[1] == "3" if version else bool(_ONLY_IN_QASM3.search(code))


def _parse_qasm3(source: SourceText, synthesize: float | None) -> ModuleOp:
    try:
        from circls.frontends.qasm3 import parse_qasm3
    except ImportError:
        raise CirclsError(
            "OpenQASM 3 needs an optional package: pip install 'openqasm3[parser]' "
            "(the 'qasm3' extra of circls-xdsl)",
            source.name,
        ) from None
    return parse_qasm3(source, synthesize)


def _sniff(first_code: str) -> str:
    if _QASM_START.match(first_code):
        return "qasm"
    if _LLI_START.match(first_code):
        return "lli"
    return "mlir" if _MLIR_START.match(first_code) else "stim"
