"""The pass pipeline of each preset.

`paper` is the paper's pipeline with its settings. `static` is the same, except that every patch
lives from the start of the program to its end. `best`, the default, adds the levers beyond it.
"""

PRESETS = ("best", "paper", "static")

_TO_MEASUREMENTS = [
    "commute-cliffords",
    "fold-corrections",
    "reselect",
    "expand-t-gadgets",
    "proxy-magic",
    "fold-corrections",
]

_TO_LAYOUT = {
    "best": [
        "read-out-early",
        "share-gadgets",
        "allocate-patches",
        "choose-frames",
        "remove-y-factors",
        "pack",
        "route",  # for a program that comes in as a layout without paths
        "choose-parities",
    ],
    "paper": [
        "allocate-patches",
        "remove-y-factors",
        "reorder",
        "batch",
        "init-at-first-use",
        "free-at-last-use",
        "place",
        "route",
    ],
    "static": ["allocate-patches", "remove-y-factors", "reorder", "batch", "place", "route"],
}


def preset_passes(preset: str, distance: int, floor: tuple[int, int] | None = None) -> list[str]:
    """The passes of a preset, each with its options, as `circls-opt` spells them."""
    pack = "pack" if floor is None else f"pack{{width={floor[0]} height={floor[1]}}}"
    return [
        *_TO_MEASUREMENTS,
        *(pack if name == "pack" else name for name in _TO_LAYOUT[preset]),
        f"convert-layout-to-surface{{distance={distance}}}",
        "build-seams",
        "build-paths",
        "schedule-checks{ordinary-where-free=true}" if preset == "best" else "schedule-checks",
    ]
