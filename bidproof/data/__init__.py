"""Files that ship with the program.

paper.json is the paper's example, which `demo` plays and `init` starts from.
"""

from pathlib import Path

PAPER = Path(__file__).with_name("paper.json")
