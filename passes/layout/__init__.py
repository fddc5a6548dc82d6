"""Passes that make or change the `layout` dialect."""
