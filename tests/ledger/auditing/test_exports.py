"""An export is read alike as a ledger file, a folder, or a zip."""

import shutil
import zipfile
from pathlib import Path

import pytest

import bidproof
from ledger.auditing import proofs
from ledger.auditing.export import is_ledger, read_lines
from ledger.chain.entries import Record
from ledger.following.records_folder import RecordsFolder
from rules.values.errors import InputError, RefusedError
from tests.cases import CASES

DATA = CASES.parent
PAGE = DATA / "page-download.zip"


@pytest.fixture
def folder(tmp_path):
    shutil.unpack_archive(PAGE, tmp_path / "export")
    return tmp_path / "export"


@pytest.fixture(params=["page", "folder", "zipped again"])
def export(request, folder):
    again = shutil.make_archive(folder.parent / "again", "zip", folder.parent, folder.name)
    return {"page": PAGE, "folder": folder, "zipped again": Path(again)}[request.param]


def test_every_form_gives_the_same_answers(export, folder, tmp_path):
    file, proof = folder / "ledger.jsonl", folder / "termination.json"
    found = bidproof.audit(export)
    assert found == bidproof.audit(file)
    assert found.valid
    assert {award.proof for award in found.awards} == {"proved"}
    assert is_ledger(export)
    assert bidproof.replay(export) == bidproof.replay(file)
    whole = bidproof.verify(proof, ledger=file)
    assert bidproof.verify(export) == bidproof.verify(proof, ledger=export) == whole
    assert bidproof.write_report(export, tmp_path / "report.html") == found
    with bidproof.connect(str(tmp_path / "store.db")) as host:
        assert host.import_ledger(export) == found.auction


@pytest.mark.parametrize(
    "command",
    [
        ["audit"],
        ["verify"],
        ["orders", "--out", "o.csv"],
        [
            "ocds",
            "--out",
            "o.json",
            "--prefix",
            "ocds-abc123",
            "--buyer-name",
            "Buyer",
            "--uri",
            "https://example.org/o.json",
        ],
        ["what-if", "--max-winners", "2"],
    ],
)
def test_commands_take_the_pages_zip(run, command):
    assert run(command[0], PAGE, *command[1:]).stdout


def test_a_workbook_is_no_export():
    workbook = DATA / "golden" / "scenario.xlsx"
    assert not is_ledger(workbook)
    with pytest.raises(InputError, match=r"holds no ledger\.jsonl"):
        bidproof.audit(workbook)
    with pytest.raises(InputError, match=r"holds no termination\.json"):
        bidproof.verify(DATA / "golden" / "open")


def test_a_damaged_zip_gives_a_plain_error_or_the_same_verdict(tmp_path):
    data, path, whole = PAGE.read_bytes(), tmp_path / "damaged.zip", list(read_lines(PAGE))
    places = [*range(4, len(data), 499), *range(len(data) - 160, len(data))]
    refused = 0
    for damaged in [data[:-30], *(data[:n] + b"\xff" + data[n + 1 :] for n in places)]:
        path.write_bytes(damaged)
        try:
            assert list(read_lines(path)) == whole
        except InputError:
            refused += 1
    assert refused > 10


def test_a_zip_with_two_ledgers_is_refused(tmp_path):
    shutil.copy(PAGE, path := tmp_path / "two.zip")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("other/ledger.jsonl", b"")
    with pytest.raises(InputError, match="several ledgers"):
        bidproof.audit(path)


def test_an_export_one_entry_behind_is_mended_by_its_receipt(folder, tmp_path):
    file = folder / "ledger.jsonl"
    whole, lines = bidproof.audit(file), list(read_lines(file))
    RecordsFolder(tmp_path / "records", whole.auction, whole.keys[0].key).keep_receipt(
        Record.read(lines[-1])
    )
    (receipt,) = (tmp_path / "records").glob("**/receipts/*.json")
    file.write_bytes(b"\n".join([*lines[:-1], b""]))
    assert bidproof.audit(folder, receipts=[receipt]).fault.code == "truncated"
    with pytest.raises(RefusedError, match="not in this ledger"):
        bidproof.verify(folder)
    file.write_bytes(file.read_bytes() + receipt.read_bytes())
    assert bidproof.audit(folder, receipts=[receipt]) == whole


def test_a_long_proof_is_read_by_its_lines(folder, monkeypatch):
    path = folder / "termination.json"
    data, parsed = path.read_bytes(), bidproof.verify(path)
    monkeypatch.setattr(proofs, "_PARSED_BYTES", 0)
    assert len(proofs.long_proof(data)["entries"]) == data.count(b'{"header"')
    assert bidproof.verify(path) == parsed
    assert proofs.long_proof(data + data) is None
