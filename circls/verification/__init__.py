"""The four checks behind `circls verify`."""
