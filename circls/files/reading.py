"""Text and JSON from a file, in whatever encoding it was saved."""

import codecs
import json
import sys
from typing import Any

from circls.dialects.errors import CirclsError
from circls.files import STDIN_NAME


def read_text(path: str | None, what: str, most_bytes: int | None = None) -> str:
    """The plain text of a file, or with no path of standard input. Errors call it `what`."""
    name = STDIN_NAME if path is None else path
    size = -1 if most_bytes is None else most_bytes + 1
    try:
        if path is None:
            data = sys.stdin.buffer.read(size)
        else:
            with open(path, "rb") as file:
                data = file.read(size)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise CirclsError(f"cannot read the {what}: {cause}", name) from None
    if most_bytes is not None and len(data) > most_bytes:
        raise CirclsError(f"the {what} is larger than the limit of {most_bytes >> 20} MiB", name)
    return _decoded(data)


def read_json(path: str, what: str, most_bytes: int | None = None) -> Any:
    """The data in a JSON file."""
    text = read_text(path, what, most_bytes)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{path}:{error.lineno}:{error.colno}"
        raise CirclsError(f"the {what} is not JSON: {error.msg}", place) from None
    except (ValueError, RecursionError):
        problem = "it is nested too deeply, or a number is too long"
        raise CirclsError(f"the {what} is not JSON that can be read: {problem}", path) from None


def _decoded(data: bytes) -> str:
    """A file in any encoding that people save in, as plain text."""
    try:
        return plain_text(data.decode(_encoding(data)))
    except UnicodeDecodeError:
        # Every format is ASCII outside comments and strings, so any code page will do.
        return plain_text(data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"))


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, the first character is ASCII, so UTF-16 shows as a zero byte beside it.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2), "utf-8")


def plain_text(text: str) -> str:
    """The text with LF line ends and no byte order mark."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
