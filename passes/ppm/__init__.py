"""Passes on the `ppm` dialect."""
