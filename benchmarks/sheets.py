"""How long large bid sheets take to read, and a zip bomb to be refused."""

import io
import time
import zipfile
from contextlib import suppress
from decimal import Decimal

import bidproof
from bidproof.files.reading import bids_from
from bidproof.sheets.bid_sheet import Expected, bid_table
from bidproof.sheets.writing import csv_bytes, workbook_bytes


def seconds(data: bytes, terms: bidproof.Terms) -> float:
    """The processor's time to read a sheet, or to refuse it."""
    start = time.process_time()
    with suppress(bidproof.InputError):
        assert bids_from(data, "sheet", Expected(terms), None).offer()
    return time.process_time() - start


def main() -> None:
    """Print the figures."""
    for rows in (10_000, 100_000):
        items = [f"item-{number}" for number in range(rows // 2)]
        product = {"id": "all", "demand": {"kind": "fixed", "volume": 1, "price": 1}, "uses": {}}
        terms = bidproof.Terms.model_validate(
            {"items": [{"id": i} for i in items], "products": [product]}
        )
        bids = [
            {
                "id": item,
                "tiers": [
                    {item: {"price": Decimal(n + 200 - t) / 100, "min_quantity": n * t}}
                    for t in (0, 1)
                ],
            }
            for n, item in enumerate(items)
        ]
        offer = bidproof.Offer.model_validate(
            {"capacity": dict.fromkeys(items, 5000), "bids": bids}
        )
        page = bid_table(terms, "supplier", "0" * 64, 0, offer)
        for kind, data in (("CSV", csv_bytes(page)), ("xlsx", workbook_bytes([page]))):
            assert bids_from(data, "sheet", Expected(terms), None).offer() == offer
            print(f"{rows:>7,} rows of {kind}: {seconds(data, terms):.2f} s", flush=True)
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(500_000_000))
    print(f"a 500 MB zip bomb is refused in {1000 * seconds(bomb.getvalue(), terms):.1f} ms")


if __name__ == "__main__":
    main()
