"""Read liblsqecc's layout-independent lattice-surgery instructions, one on each line.

The grammar is the published one:
https://github.com/latticesurgery-com/lattice-surgery-compiler/issues/246

It has no classical control, so the outputs `m[0]`, `m[1]`, ... are the raw measurement results.
"""

from __future__ import annotations

import re

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import SSAValue

from circls.dialects.errors import CirclsError
from circls.frontends import limits
from circls.frontends.builder import ProgramBuilder
from circls.frontends.source import SourceText

_DECLARE = "DeclareLogicalQubitPatches"
# In the order of their opcodes, with the operands that they take.
_OPERANDS = {
    "Init": "PATCH |0> or PATCH |+>",
    "RequestMagicState": "PATCH",
    "MultiBodyMeasure": "PATCH:X,PATCH:Z,...",
    "MeasureSinglePatch": "PATCH X or PATCH Z",
    "LogicalPauli": "PATCH X or PATCH Z",
    "SGate": "PATCH",
    "HGate": "PATCH",
    "RequestYState": "PATCH",
}
_OPCODES = {str(opcode): name for opcode, name in enumerate(_OPERANDS)}
_STATES = {"|0>": "zero", "0": "zero", "|+>": "plus", "+": "plus"}
_LINE = re.compile(r"\S.*")
_COMMENT = re.compile(r"//|#")
_FACTOR = re.compile(r"([^:\s]+) ?: ?([XZ])")


def parse_instructions(source: SourceText) -> ModuleOp:
    reader = _Reader()
    for line in _LINE.finditer(source.text):
        if words := _COMMENT.split(line[0], maxsplit=1)[0].split():
            place = source.place(line.start())
            reader.builder.move_to(place)
            try:
                reader.read(_OPCODES.get(words[0], words[0]), words[1:])
            except CirclsError as error:
                raise place.error(error.message) from None
    return reader.builder.finish({f"m[{k}]": bit for k, bit in enumerate(reader.results)})


class _Reader:
    def __init__(self) -> None:
        self.builder = ProgramBuilder()
        self.results: list[SSAValue] = []
        self._count = 0
        self._in_use: dict[int, bool] = {}
        """For each patch, whether a new state would discard one that was never measured."""

    def read(self, name: str, operands: list[str]) -> None:
        if name != _DECLARE and name not in _OPERANDS:
            raise CirclsError(
                f"the instruction {name[:40]!r} is not supported; "
                f"those that are: {', '.join([_DECLARE, *_OPERANDS])}, and the opcodes 0 to 7"
            )
        if (name == _DECLARE) != (self._count == 0):
            raise CirclsError(f"{_DECLARE} must be the first instruction, and come only once")
        self._count += 1
        if self._count > limits.MOST_OPERATIONS:
            raise CirclsError(limits.TOO_MANY_OPERATIONS)
        if name == _DECLARE:
            for word in _items(operands):
                self._declare(_patch_id(word))
        else:
            self._apply(name, operands)

    def _apply(self, name: str, operands: list[str]) -> None:
        match name, operands:
            case "Init", [patch, state] if state in _STATES:
                self._begin(name, patch, _STATES[state])
            case "RequestMagicState", [patch]:
                self._begin(name, patch, "t")
            case "RequestYState", [patch]:
                self._begin(name, patch, "y")
            case "MultiBodyMeasure", [_, *_] if factors := _factors(operands):
                self._measure(factors)
            case "MeasureSinglePatch", [patch, "X" | "Z" as letter]:
                self._measure([(patch, letter)])
            case "LogicalPauli", [patch, "X" | "Z" as letter]:
                self.builder.gate(letter, [self._use(patch)])
            case "SGate" | "HGate", [patch]:
                self.builder.gate(name[0], [self._use(patch)])
            case _:
                given = " ".join(operands)[:80]
                raise CirclsError(f"{name} takes {_OPERANDS[name]}, not {given!r}")

    def _declare(self, patch: int) -> None:
        if patch in self._in_use:
            raise CirclsError(f"patch {patch} is declared twice")
        if len(self._in_use) == limits.MOST_QUBITS:
            raise CirclsError(limits.TOO_MANY_QUBITS)
        self._in_use[patch] = False
        self.builder.declare(patch, f"q[{patch}]")

    def _begin(self, name: str, word: str, state: str) -> None:
        patch = _patch_id(word)
        if patch not in self._in_use:
            self._declare(patch)
        if self._in_use[patch]:
            raise CirclsError(f"{name} needs a free patch, but {patch} is in use; measure it first")
        self._in_use[patch] = True
        self.builder.renew(patch, state)

    def _use(self, word: str) -> int:
        patch = _patch_id(word)
        if patch not in self._in_use:
            raise CirclsError(f"patch {patch} was never declared, initialized or requested")
        self._in_use[patch] = True
        return patch

    def _measure(self, factors: list[tuple[str, str]]) -> None:
        letters: dict[int, str] = {}
        for word, letter in factors:
            if (patch := self._use(word)) in letters:
                raise CirclsError(f"patch {patch} comes twice in one measurement")
            letters[patch] = letter
        self.results.append(self.builder.measure("".join(letters.values()), list(letters)))
        if len(letters) == 1:
            self._in_use[patch] = False


def _items(operands: list[str]) -> list[str]:
    return [item.strip() for item in " ".join(operands).split(",")] if operands else []


def _factors(operands: list[str]) -> list[tuple[str, str]]:
    """Each patch with its letter; nothing if one of them is malformed."""
    found = [_FACTOR.fullmatch(item) for item in _items(operands)]
    return [(match[1], match[2]) for match in found if match] if all(found) else []


def _patch_id(word: str) -> int:
    if not re.fullmatch("[0-9]{1,10}", word) or int(word) >= 2**32:
        raise CirclsError(f"a patch is a whole number from 0 to {2**32 - 1}, not {word[:40]!r}")
    return int(word)
