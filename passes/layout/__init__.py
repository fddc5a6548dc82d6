"""Passes that make or change the `layout` dialect, each with its search.

place            mapping/
route            routing/
pack             packing/, which does the work of both at once
choose_parities  parities

support/ turns what `place` or `pack` decided into ops.
"""
