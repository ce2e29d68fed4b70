"""Writing a scenario in the kind of file that its name asks for."""

from pathlib import Path

from bidproof.markets.scenario import BaseScenario
from bidproof.sheets.kinds import sheet_forms_of
from bidproof.sheets.writing import workbook_bytes
from bidproof.values.documents import write_document
from ledger.disk.files import File, within, write_file
from rules.values.errors import InputError


def write_scenario(scenario: BaseScenario, path: File) -> None:
    """Write a scenario as .json or as an .xlsx workbook. Either reads back the same."""
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        with within(path):
            forms = sheet_forms_of(scenario)
        write_file(path, workbook_bytes(forms.scenario_tables(scenario)))
    elif path.suffix.lower() == ".json":
        write_document(path, scenario.model_dump(mode="json", exclude_none=True))
    else:
        raise InputError(f"{path}: the name must end in .json or .xlsx")
