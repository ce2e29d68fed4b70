"""A buyer's terms with a folder of the sheets that suppliers sent back."""

from pathlib import Path

from bidproof.files.bid_sheets import read_returned
from bidproof.files.reading import twin_names
from bidproof.markets.kinds import kind_of
from bidproof.markets.quotes import BaseQuote
from bidproof.markets.scenario import BaseScenario, bidders_of
from bidproof.sheets.grid import folded
from bidproof.values.documents import validated
from bidproof.values.readings import Reading
from ledger.disk.files import about
from rules.markets.terms import MAX_SUPPLIERS
from rules.values.errors import InputError

_SHEETS = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".json", ".htm", ".html"}
_MOST_FILES = 5 * MAX_SUPPLIERS


def with_returned_sheets(
    scenario: BaseScenario, folder: Path, own: tuple[Path, ...] = ()
) -> tuple[BaseScenario, Reading]:
    """`own` are the buyer's files, which may lie in the folder.

    A sheet that cannot be read is refused, since an award without it might go to the wrong firm.
    """
    terms, listed = scenario.terms(), scenario.quotes()
    found: dict[str, tuple[str, Path, BaseQuote]] = {}
    unread, faults, warnings = [], [], []
    for path in _files_in(folder):
        if why := _why_not_read(path, own):
            unread.append(path.name)
            warnings.append(f"{path}: is not read, as it {why}")
            continue
        try:
            name, quote = read_returned(path, terms, warnings.append)
        except InputError as error:
            faults += str(error).split("\n")[:20]
            continue
        if (first := found.setdefault(folded(name), (name, path, quote))[1]) != path:
            faults.append(f"{path}: is a second sheet of {name!r}, after {first.name}: keep one")
        elif listed and name not in listed:
            faults.append(
                f"{path}: is taken for a sheet of {name!r}, whom the terms do not list: add that "
                "supplier to them, or give the file the name of one that they list"
            )
        elif not quote.bids:
            warnings.append(f"{path}: {name!r} has priced nothing")
        elif name in bidders_of(scenario):
            warnings.append(f"{path}: takes the place of the bids that the terms give {name!r}")
    if faults:
        raise InputError("\n".join([*faults, f"{folder}: mend these, or move them out of it"]))
    merged = _merged(scenario, {name: quote for name, _, quote in found.values()}, folder)
    if not (bidders := bidders_of(merged)):
        raise InputError("\n".join([*warnings, f"{folder}: has no sheet with a bid in it"]))
    if not listed:  # or they are the terms' own, and were warned of with those
        warnings += (f"{folder}: {twins}" for twins in twin_names(merged.invited))
    missing = [name for name in listed if name not in bidders and folded(name) not in found]
    if missing:
        warnings.append(f"{folder}: has no sheet from {', '.join(map(repr, missing))}")
    priced = {
        name: len({item for bid in quote.bids for item in bid.tiers[0]})
        for name, quote in bidders.items()
    }
    return merged, Reading(
        layout="a sheet from each bidder",
        items=len(dict(terms)["items"]),
        bidders=priced,
        missing=tuple(missing),
        unread=tuple(unread),
        notes=tuple(f"{path.name} is the sheet of {name}." for name, path, _ in found.values()),
        warnings=tuple(warnings),
    )


def _files_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    with about(folder):
        paths = sorted(folder.iterdir())
    if len(paths) > _MOST_FILES:
        raise InputError(f"{folder}: has more than {_MOST_FILES:,} files")
    return paths


def _why_not_read(path: Path, own: tuple[Path, ...]) -> str | None:
    if not path.is_file():
        return "is a folder" if path.is_dir() else "is not a plain file"
    if any(other.exists() and path.samefile(other) for other in own):
        return "is your own file"
    if path.name.startswith((".", "~$")):
        return "is a hidden or temporary file"
    return None if path.suffix.lower() in _SHEETS else "is not named as a spreadsheet or as JSON"


def _merged(scenario: BaseScenario, quotes: dict[str, BaseQuote], folder: Path) -> BaseScenario:
    """A sheet gives only the offer. How its supplier is weighed stays the buyer's to say."""
    kind = kind_of(scenario)
    suppliers: dict[str, object] = dict(scenario.quotes())
    for name, quote in quotes.items():
        listed = scenario.quotes().get(name)
        weighed = {x: getattr(listed, x) for x in kind.supplier.model_fields} if listed else {}
        offer = quote.offer().model_dump() if quote.bids else {}
        suppliers[name] = {**weighed, "id": name, **offer}
    fields = {name: getattr(scenario, name) for name in scenario.model_fields_set}
    return validated(kind.scenario, fields | {"suppliers": list(suppliers.values())}, folder)
