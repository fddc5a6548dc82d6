"""Passes that make or change the `surface` dialect."""
