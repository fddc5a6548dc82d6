"""A program's text, however it was saved, and places in it."""

from __future__ import annotations

import codecs
import os
import re
import sys
from bisect import bisect_right
from pathlib import Path
from typing import NamedTuple

from circls.dialects.errors import CirclsError
from circls.frontends.limits import MOST_BYTES

STDIN_NAME = "<stdin>"


class Place(NamedTuple):
    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return ":".join([self.file, *(str(number) for number in self[1:] if number)])

    def error(self, message: str) -> CirclsError:
        return CirclsError(message, str(self))


class Source:
    """Text that starts on `first_line` of the file `name`."""

    def __init__(self, text: str, name: str, first_line: int = 1) -> None:
        self.text = _plain(text)
        self.name = name
        self._first_line = first_line
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]

    def place(self, offset: int) -> Place:
        row = bisect_right(self._line_starts, offset) - 1
        return Place(self.name, self._first_line + row, offset - self._line_starts[row] + 1)


def read_source(path: str | os.PathLike[str]) -> str:
    """The text of a file, with LF line ends and no byte order mark; `-` is standard input."""
    name = os.fspath(path)
    try:
        if name == "-":
            name = STDIN_NAME
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        else:
            with open(name, "rb") as file:
                data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise CirclsError(f"cannot read the file: {cause}", name) from None
    if len(data) > MOST_BYTES:
        raise CirclsError(f"the file is larger than the limit of {MOST_BYTES >> 20} MiB", name)
    text = decode_text(data)
    if "\0" in text:
        raise CirclsError("this is not a text file", name)
    return text


def included_file(name: str, program: str, included: set[str]) -> Source:
    """A file in the folder of `program`, or below it. Each may be `included` only once."""
    folder = Path(program).parent
    path = folder / name
    try:
        if not Path(program).is_file():
            raise CirclsError("the program was not read from a file, so it has no folder")
        if not path.resolve().is_relative_to(folder.resolve()):
            raise CirclsError("it is outside the program's folder")
        if str(path.resolve()) in included:
            raise CirclsError("it is included already")
        if not path.is_file():
            raise CirclsError("there is no such file")
        included.add(str(path.resolve()))
        return Source(read_source(path.absolute()), str(path))
    except (CirclsError, OSError, ValueError, RuntimeError) as error:
        raise CirclsError(f"cannot include {name!r}: {error}") from None


def decode_text(data: bytes) -> str:
    """A file in any encoding that people save in, as plain text."""
    try:
        return _plain(data.decode(_encoding(data)))
    except UnicodeDecodeError:
        # All three languages are ASCII outside comments and strings, so any code page will do.
        return _plain(data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"))


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, the first character is ASCII, so UTF-16 shows as a zero byte beside it.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2), "utf-8")


def _plain(text: str) -> str:
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
