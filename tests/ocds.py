"""The OCDS schemas, which `make schemas` fetches."""

import json

from tests.conftest import ROOT, needs


def release_schema():
    folder = ROOT / ".venv" / "ocds"
    needs(folder.exists(), "the OCDS schemas have not been fetched: run `make schemas`")
    core = json.loads(
        next(folder.glob("ocdsmerge-*/tests/fixtures/release-schema-1__1__4.json")).read_text()
    )
    extended = json.loads(
        next(folder.glob("ocdskit-*/tests/fixtures/a/release-schema.json")).read_text()
    )
    # That copy is a profile with many extensions: only the bids extension is taken from it.
    core["properties"]["bids"] = extended["properties"]["bids"]
    core["definitions"] = extended["definitions"] | core["definitions"]
    return core
