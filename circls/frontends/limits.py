"""The largest programs that are read. Each limit is checked before anything is expanded."""

MOST_BYTES = 256 * 2**20
MOST_QUBITS = 100_000
MOST_BITS = 1_000_000
MOST_OPERATIONS = 1_000_000
"""Counted after gate definitions, broadcasts and `REPEAT` blocks are expanded."""
MOST_NESTING = 100
"""Of gate definitions, expressions, `include`s and `REPEAT` blocks."""

TOO_MANY_OPERATIONS = f"the program expands to more than the limit of {MOST_OPERATIONS} operations"
TOO_MANY_QUBITS = f"the program has more than the limit of {MOST_QUBITS} qubits"
TOO_MANY_BITS = f"the program has more than the limit of {MOST_BITS} bits"
TOO_DEEP = f"this is nested deeper than the limit of {MOST_NESTING} levels"
