"""How long the report of 50 suppliers over 100 rounds takes to write, and to open in Chromium."""

import shutil
import sys
import tempfile
import time
from itertools import takewhile
from pathlib import Path

from playwright.sync_api import sync_playwright

import bidproof
from benchmarks.histories import Tender
from ledger.disk.files import write_file


def main(folder: Path) -> None:
    """Print the figures."""
    history = takewhile(
        lambda step: step[1].round <= 100, Tender(49).records(bidproof.Key.generate())
    )
    write_file(ledger := folder / "ledger.jsonl", (record.line + b"\n" for record, _ in history))
    start = time.perf_counter()
    audit = bidproof.write_report(ledger, report := folder / "report.html")
    size = report.stat().st_size / 1e6
    print(
        f"{audit.entries:,} entries: {size:.1f} MB, written in {time.perf_counter() - start:.1f} s"
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(report.resolve().as_uri())
        page.screenshot()
        print(f"loaded and painted in {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
