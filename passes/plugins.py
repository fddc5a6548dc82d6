"""The passes that other packages offer through the `xdsl.universe` entry point.

xDSL's own scan stops at the first broken package or clash. Here each fault stays with the package
or the pass that has it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points

from xdsl.passes import ModulePass
from xdsl.universe import Universe

from circls.dialects.errors import CirclsError

GROUP = "xdsl.universe"


@dataclass
class Plugins:
    offers: dict[str, list[tuple[str, Callable[[], object]]]] = field(default_factory=dict)
    """For the name of a pass, each plugin that offers it, and the function that imports it."""
    broken: list[str] = field(default_factory=list)
    """A message for each plugin that could not be loaded."""

    def load(self, name: str) -> type[ModulePass]:
        (plugin, import_pass), *others = self.offers[name]
        if others:
            owners = " and ".join(f"'{owner}'" for owner, _ in self.offers[name])
            raise CirclsError(f"the plugins {owners} each have a pass '{name}'; keep only one")
        failure = f"cannot load pass '{name}' of plugin '{plugin}'"
        try:
            kind = import_pass()
        except (Exception, SystemExit) as error:
            raise CirclsError(f"{failure}: {one_line(error)}") from error
        if not (isinstance(kind, type) and issubclass(kind, ModulePass)):
            raise CirclsError(f"{failure}: expected a subclass of Pass, not {kind!r}")
        if getattr(kind, "name", None) != name:
            raise CirclsError(f"{failure}: its class {kind.__name__} must set name = '{name}'")
        return kind


@cache
def installed_plugins() -> Plugins:
    found = Plugins()
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: (entry.name, entry.value)):
        if entry.module == "xdsl.universe":  # xDSL's own passes are for other dialects
            continue
        failure = f"cannot load plugin '{entry.name}' ({entry.value})"
        try:
            universe = entry.load()
        except (Exception, SystemExit) as error:
            found.broken.append(f"{failure}: {one_line(error)}")
            continue
        if not (isinstance(universe, Universe) and isinstance(universe.all_passes, dict)):
            found.broken.append(f"{failure}: expected a Universe with a dict as its all_passes")
            continue
        for name, import_pass in universe.all_passes.items():
            found.offers.setdefault(str(name), []).append((entry.name, import_pass))
    return found


def one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
