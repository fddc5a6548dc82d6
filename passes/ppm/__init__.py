"""Passes on the `ppm` dialect, one in each file, which is named after it.

searches/  what the passes decide, as functions on plain data
support/   what several passes need to know about a program, or do to it
"""
