"""Replay the map and the routes that another compiler chose for a program."""
