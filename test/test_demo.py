"""The script behind `make demo`."""

import re
import subprocess
import sys
from pathlib import Path

DEMO = Path(__file__).resolve().parent.parent / "examples" / "demo.py"


def test_demo_finds_the_secret_at_full_distance():
    command = [sys.executable, DEMO, "--shots", "5000"]
    shown = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert re.findall(r"outputs: +(.*) coin", shown) == ["c[0]=1 c[1]=0 c[2]=1 c[3]=1"] * 2
    assert re.findall(r"merges: +(\d+)", shown) == ["3", "3"]
    assert len(re.findall(r"volume: +[\d.]+ blocks", shown)) == 2
    assert re.findall(r"matching distance: +(\d+)", shown) == ["3", "5"]
    at_3, at_5 = map(int, re.findall(r"\((\d+) of 5000 shots\)", shown))
    assert at_5 < at_3 < 1000
