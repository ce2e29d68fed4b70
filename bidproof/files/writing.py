"""Writing scenarios and sheets in the kind of file that their names ask for."""

from pathlib import Path

from bidproof.markets.production.scenario import Scenario
from bidproof.sheets.production.workbook_writing import scenario_tables
from bidproof.sheets.writing import Table, csv_bytes, file_format, workbook_bytes
from bidproof.values.documents import write_document
from ledger.disk.files import File, write_file
from rules.values.errors import InputError


def write_scenario(scenario: Scenario, path: File) -> None:
    """Write a scenario as .json or as an .xlsx workbook. Either reads back the same."""
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_file(path, workbook_bytes(scenario_tables(scenario)))
    elif path.suffix.lower() == ".json":
        write_document(path, scenario.model_dump(mode="json", exclude_none=True))
    else:
        raise InputError(f"{path}: the name must end in .json or .xlsx")


def write_sheet(table: Table, path: Path) -> None:
    """Write a sheet that its reader will fill in, and so never over one that exists."""
    data = csv_bytes(table) if file_format(path) == "csv" else workbook_bytes([table])
    write_file(path, data, private=True, overwrite=False)
