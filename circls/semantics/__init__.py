"""What a program means on unencoded qubits, and whether a rewrite kept that meaning."""
