"""The version of the IR's text. It rises whenever an older CircLS could not read a new file."""

from xdsl.dialects.builtin import IntegerAttr, ModuleOp, i64

from circls.dialects.errors import CirclsError

FORMAT = 1
ATTRIBUTE = "circls.format"


def stamp_format(module: ModuleOp) -> None:
    """Mark a module that is about to be printed."""
    module.attributes[ATTRIBUTE] = IntegerAttr(FORMAT, i64)


def check_format(module: ModuleOp, place: str) -> None:
    """A module with no mark has format 1."""
    version = module.attributes.get(ATTRIBUTE, IntegerAttr(1, i64))
    if not isinstance(version, IntegerAttr) or version.value.data < 1:
        raise CirclsError(f"'{ATTRIBUTE}' must be a whole number from 1 up, not {version}", place)
    refuse_newer(version.value.data, place)


def refuse_newer(version: int, place: str) -> None:
    if version > FORMAT:
        raise CirclsError(
            f"this IR has format {version}, but this CircLS reads only format {FORMAT}; "
            "upgrade CircLS",
            place,
        )
