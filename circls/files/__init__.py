"""Reading and writing the files that a user names."""

import os

StrPath = str | os.PathLike[str]
STANDARD_STREAM = "-"
STDIN_NAME = "<stdin>"
