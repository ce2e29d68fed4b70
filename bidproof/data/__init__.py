"""Files that ship with the program.

paper.json is the paper's example, which `demo` plays and `init` starts from.
warehouse.json is a made-up tender, which `demo --tender` plays and the pages offer as a sample.
"""

from pathlib import Path

PAPER = Path(__file__).with_name("paper.json")
WAREHOUSE = Path(__file__).with_name("warehouse.json")
