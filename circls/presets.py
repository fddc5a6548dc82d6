"""The pass pipeline of each preset."""

PRESETS = ("best", "paper", "static")


def preset_passes(preset: str, distance: int) -> list[str]:
    """The passes of a preset, each with its options, as `circls-opt` spells them."""
    return [
        "commute-cliffords",
        "fold-corrections",
        "reselect",
        "allocate-patches",
        "place",
        "route",
        f"convert-layout-to-surface{{distance={distance}}}",
        "build-seams",
        "build-paths",
        "schedule-checks",
    ]
