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
        "reorder",
        "pack",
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


def preset_passes(preset: str, distance: int) -> list[str]:
    """The passes of a preset, each with its options, as `circls-opt` spells them."""
    return [
        *_TO_MEASUREMENTS,
        *_TO_LAYOUT[preset],
        f"convert-layout-to-surface{{distance={distance}}}",
        "build-seams",
        "build-paths",
        "schedule-checks",
    ]
