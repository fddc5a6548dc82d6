"""CircLS compiles quantum programs to fault-tolerant surface-code circuits by lattice surgery.

`compile` gives a program's stim circuit, outputs and metrics; `estimate` gives the metrics alone.
Both raise `CirclsError` for input that they cannot take.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["CirclsError", "Compiled", "Estimate", "compile", "estimate"]

if TYPE_CHECKING:
    from circls.api import Compiled, Estimate, compile, estimate
    from circls.dialects.errors import CirclsError
else:
    # Loaded on first use, so that `circls --help` does not wait for xDSL and stim.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = "circls.dialects.errors" if name == "CirclsError" else "circls.api"
        return getattr(import_module(home), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
