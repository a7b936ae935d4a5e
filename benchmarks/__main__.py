"""`python -m benchmarks [NAME ...]` prints timings, and ratios against their targets. Needs Linux and pdflatex."""

import importlib
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import ROOT, byte_compile

# The last two hold much in this process, and the peak memory of a later child would count it.
NAMES = ("build", "check", "connection", "sweep", "package", "demo", "preview", "workbook", "document", "solve")

byte_compile(ROOT)
met = []
for name in sys.argv[1:] or NAMES:
    module = importlib.import_module(f"benchmarks.{name}")
    print(module.__doc__)
    with tempfile.TemporaryDirectory() as folder:
        met += module.run(Path(folder))
sys.exit(not all(met))
