"""A program's text, the files that it includes, and places in it."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from pathlib import Path
from typing import NamedTuple

from circls.dialects.errors import CirclsError
from circls.files import STANDARD_STREAM, STDIN_NAME, StrPath
from circls.files.reading import plain_text, read_text
from circls.frontends.limits import MOST_BYTES


class Place(NamedTuple):
    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return ":".join([self.file, *(str(number) for number in self[1:] if number)])

    def error(self, message: str) -> CirclsError:
        return CirclsError(message, str(self))


class SourceText:
    """Text that starts on `first_line` of the file `name`."""

    def __init__(self, text: str, name: str, first_line: int = 1) -> None:
        self.text = plain_text(text)
        self.name = name
        self._first_line = first_line
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]

    def place(self, offset: int) -> Place:
        row = bisect_right(self._line_starts, offset) - 1
        return Place(self.name, self._first_line + row, offset - self._line_starts[row] + 1)


def read_source(path: StrPath) -> str:
    """The text of a file, with LF line ends and no byte order mark; `-` is standard input."""
    name = os.fspath(path)
    piped = name == STANDARD_STREAM
    text = read_text(None if piped else name, "file", MOST_BYTES)
    if "\0" in text:
        raise CirclsError("this is not a text file", STDIN_NAME if piped else name)
    return text


def included_file(name: str, program: str, included: set[str]) -> SourceText:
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
        return SourceText(read_source(path.absolute()), str(path))
    except (CirclsError, OSError, ValueError, RuntimeError) as error:
        raise CirclsError(f"cannot include {name!r}: {error}") from None
