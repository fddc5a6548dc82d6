"""The pass pipeline of each preset.

`paper` is the paper's pipeline with its settings. `static` is the same, except that every patch
lives from the start of the program to its end. `best` is the default, and equals `paper`.
"""

PRESETS = ("best", "paper", "static")


def preset_passes(preset: str, distance: int) -> list[str]:
    """The passes of a preset, each with its options, as `circls-opt` spells them."""
    return [
        "commute-cliffords",
        "fold-corrections",
        "reselect",
        "expand-t-gadgets",
        "proxy-magic",
        "fold-corrections",
        "allocate-patches",
        "remove-y-factors",
        "reorder",
        "batch",
        *([] if preset == "static" else ["init-at-first-use", "free-at-last-use"]),
        "place",
        "route",
        f"convert-layout-to-surface{{distance={distance}}}",
        "build-seams",
        "build-paths",
        "schedule-checks",
    ]
