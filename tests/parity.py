"""Holds the page's reader of bid sheets to the command line's: the same offer and warnings."""

import base64
import json
import re

import bidproof
from bidproof.files.reading import bids_from
from bidproof.sheets.bid_sheet import Expected
from bidproof.sheets.page_tables import page_reading
from rules.values.encoding import canonical

AUCTION = "a" * 64
SCRIPT = """async (given) => {
    const { readOffer } = await import("./static/offers.js");
    const { canonical } = await import("./static/bytes.js");
    const [files, about] = JSON.parse(given);
    const read = async (encoded) => {
        const file = new Blob([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))]);
        const { offer, warnings } = await readOffer(file, about);
        return { offer: canonical(offer), warnings };
    };
    const refusal = ({ message, name, faults }) => ({ refusal: message, kind: name, faults });
    return JSON.stringify(await Promise.all(files.map((file) => read(file).catch(refusal))));
}"""


def about_of(terms, supplier=None, last=None, round=0):
    own = supplier and {"name": supplier, "offer": last and last.model_dump()}
    shown = terms.terms() if hasattr(terms, "terms") else terms
    stage = {"auction": AUCTION, "round": round}
    return {**page_reading(shown), "terms": shown.model_dump(), **stage, "own": own}


def in_the_page(page, files, about):
    encoded = [base64.b64encode(data).decode() for data in files]
    return json.loads(page.evaluate(SCRIPT, json.dumps([encoded, about])))


def on_the_command_line(data, terms, supplier=None, last=None, round=0):
    warnings = []
    expected = Expected(terms, supplier, AUCTION, round, list(last.bid) if last else (), last)
    try:
        offer = bids_from(data, "file", expected, warnings.append).offer()
    except bidproof.InputError as error:
        return {"refusal": str(error)}
    return {"offer": canonical(offer).decode(), "warnings": warnings}


def gist(warning):
    """Its letters and digits, without what only the command line adds: a cell's name, a hint."""
    added = r"^file: (sheet '[^']*', (?=row))?| \(cell \w+\)|: did you mean .*|\(s\)"
    text = re.sub(added + r"|\\(x..|u....|[nrt])", "", warning).lower()
    return re.sub(r"[\W_]", "", text).replace("rows", "row")


def compare(page, files, terms, **stage):
    """Returns what the page says of the files that it alone refuses, and how many both read."""
    files = {name: x.encode() if isinstance(x, str) else x for name, x in files.items()}
    alone, unlike, read = {}, {}, 0
    results = in_the_page(page, files.values(), about_of(terms, **stage))
    for (name, data), got in zip(files.items(), results, strict=True):
        due = on_the_command_line(data, terms, **stage)
        if "refusal" in got:
            assert got["kind"] == "Error" and got["faults"], (name, got)
            assert "command" not in got["refusal"]
            alone |= {} if "refusal" in due else {name: got["refusal"]}
        elif got["offer"] != due.get("offer"):
            unlike[name] = got, due
        elif sorted(map(gist, got["warnings"])) != sorted(map(gist, due["warnings"])):
            unlike[name] = got["warnings"], due["warnings"]
        read += "offer" in got
    assert not unlike, "\n".join(map(repr, [*unlike.items()][:5]))
    return alone, read
