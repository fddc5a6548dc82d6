"""Pictures of a compiled program, as SVG and as one HTML page.

Everything is drawn here in Python. The page's script only chooses what to show at a step.
"""

PICTURES = ("floor", "checks", "live-ranges")
