"""How long work says where it is. Nothing happens unless someone listens."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Protocol, TypeVar

T = TypeVar("T")


class Listener(Protocol):
    def phase(self, name: str) -> AbstractContextManager[None]:
        """Surrounds one piece of work, such as a pass."""

    def reached(self, done: int, total: int) -> None:
        """A search that starts over counts from 0 again."""


_listener: ContextVar[Listener | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def phase(name: str) -> AbstractContextManager[None]:
    listener = _listener.get()
    return nullcontext() if listener is None else listener.phase(name)


def reached(done: int, total: int) -> None:
    """Say how much of the current phase is done."""
    if (listener := _listener.get()) is not None:
        listener.reached(done, total)


def counted(items: Sequence[T]) -> Iterator[T]:
    """The items, each counted as done when the next is asked for."""
    for done, item in enumerate(items):
        reached(done, len(items))
        yield item
