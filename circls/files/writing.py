"""Output that appears whole or not at all."""

import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from circls.dialects.errors import CirclsError
from circls.files import STANDARD_STREAM, StrPath


@contextmanager
def open_output(path: StrPath) -> Iterator[TextIO]:
    """A text stream that reaches `path` (`-` is standard output) only if the block succeeds."""
    name = os.fspath(path)
    to_stdout = is_stdout(name)
    try:
        if to_stdout:
            with _spooled(sys.stdout) as out:
                yield out
        elif _is_stream(name):
            with open(name, "a", encoding="utf-8") as stream, _spooled(stream) as out:
                yield out
        else:
            with _replacing(name) as out:
                yield out
    except BrokenPipeError:
        raise
    except OSError as error:
        place = "<stdout>" if to_stdout else name
        raise CirclsError(f"cannot write: {error.strerror or error}", place) from error


def is_stdout(name: str) -> bool:
    return name in (STANDARD_STREAM, "/dev/stdout", "/dev/fd/1")


def refuse_clashes(source: str | None, *outputs: str | None, plan: str | None = None) -> None:
    """Refuse outputs that would overwrite the program, its plan or each other."""
    taken: dict[str, str] = {}
    if source not in (None, STANDARD_STREAM):
        taken[os.path.realpath(str(source))] = "the output would overwrite the program"
    if plan is not None:
        taken[os.path.realpath(plan)] = "the output would overwrite the plan"
    for name in outputs:
        if name is None or name == os.devnull:
            continue
        key = STANDARD_STREAM if is_stdout(name) else os.path.realpath(name)
        if key in taken:
            raise CirclsError(taken[key], "<stdout>" if is_stdout(name) else name)
        taken[key] = "two outputs cannot go to one place; give each its own file"


def _is_stream(name: str) -> bool:
    """Whether `name` is a device, a pipe or an open descriptor, which a rename would destroy."""
    if name == "/dev/stderr" or name.startswith(("/dev/fd/", "/proc/self/fd/")):
        return True
    try:
        return not stat.S_ISREG(os.stat(name).st_mode)
    except FileNotFoundError:
        return False


@contextmanager
def _spooled(stream: TextIO) -> Iterator[TextIO]:
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="\n") as spool:
        yield spool
        spool.seek(0)
        shutil.copyfileobj(spool, stream)
        stream.flush()


@contextmanager
def _replacing(name: str) -> Iterator[TextIO]:
    if not os.path.basename(name):
        raise CirclsError(f"cannot write to '{name}': it is not the name of a file")
    # Resolving first keeps a symbolic link, and keeps the rename within one file system.
    target = Path(os.path.realpath(name))
    if not target.parent.is_dir():
        raise CirclsError(f"cannot write: the folder {target.parent} does not exist", name)
    if target.exists() and not os.access(target, os.W_OK):
        raise CirclsError("cannot write: the file is read-only", name)
    draft = target.with_name(f".circls-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as out:
            if target.exists():
                shutil.copymode(target, draft)
            yield out
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
