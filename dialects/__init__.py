"""The `ppm`, `layout` and `surface` dialects, and the plain data that their attributes hold.

The dialects    ppm, layout, surface; stages tells them apart, and version marks their text
Parts of ops    preparation, floor_ops, surface_attributes, syntax, building
Plain data      pauli, grid (tiles), lattice (the qubits of a tile)
Verification    timeline (the rules of the floor), merge_checks, errors
"""
