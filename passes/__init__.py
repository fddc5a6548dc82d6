"""The passes: a folder for each dialect, a pass in each file, and its search beside it."""
