"""The readers of what is signed. It is signed again, so that the damage gets past the signatures.

The golden files of version 2 hold every kind of statement, notice, proof and certificate.
"""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path

import bidproof
from ledger.auditing.export import share_files
from ledger.chain.entries import Record, Signed
from ledger.chain.keys import sign
from ledger.disk.files import write_file
from rules.values.encoding import canonical
from tests.cases import CASES
from tests.fuzzing.mutations import of_bytes, of_json, of_value, of_zip
from tests.fuzzing.targets import Targets
from tests.golden import GOLDEN
from tests.stories import PRICES, finished, key_of
from tests.tenders import confidential

OPEN = json.loads((GOLDEN / "expected.json").read_text())["auctions/open"]["auction"]


def golden(pattern, chance):
    return chance.choice(sorted(GOLDEN.glob(pattern)))


def resigned_notice(signed, chance):
    notice = of_value(signed["notice"], chance)
    with suppress(ValueError):
        return {"notice": notice, "signature": sign(key_of("host"), "notice", canonical(notice))}
    return signed


class Evidence(Targets):
    def __init__(self, folder):
        super().__init__(folder)
        self.story, self.hidden = finished(), confidential().admit().bid().attest().close()
        self.paper = bidproof.read_scenario(CASES / "paper.json")
        self.proved = bidproof.solve(self.paper).certificate
        self.entries, names = {}, {"buyer", "host", *PRICES}
        for path in sorted(GOLDEN.glob("auctions/*/ledger.jsonl")):
            names |= set(re.findall(r'"(?:id|name)":"([^"]*)"', path.read_text()))
            for at, line in enumerate(path.read_bytes().splitlines()):
                kind = json.loads(line)["signed"]["statement"]["body"]["kind"]
                self.entries.setdefault(kind, []).append((path.parent, at))
        self.keys = {key_of(name).public: key_of(name) for name in names}

    def _resigned(self, lines, chance, at=None):
        at = chance.randrange(len(lines)) if at is None else at
        record = Record.read(lines[at])
        statement = json.loads(lines[at])["signed"]
        if statement is None or (statement := statement["statement"])["signer"] not in self.keys:
            return lines
        statement["body"] = of_value(statement["body"], chance)
        try:
            payload = canonical(statement)
        except ValueError:
            return lines
        signature = sign(self.keys[statement["signer"]], "statement", payload).encode()
        signed = Signed.read(b'{"signature":"%b","statement":%b}' % (signature, payload))
        line = Record.of(signed, record.index, record.previous, record.time, key_of("host")).line
        return [*lines[:at], line, *lines[at + 1 :]]

    def _copy(self, folder):
        shutil.rmtree(self.folder / "copy", ignore_errors=True)
        return shutil.copytree(folder, self.folder / "copy")

    def ledger(self, chance):
        data = b"\n".join(self._resigned(self.story.lines, chance))
        data = of_bytes(data, chance) if chance.random() < 0.3 else data
        bidproof.write_report(self.file(data), self.folder / "report.html")
        bidproof.replay(self.folder / "input")

    def statement(self, chance):
        """Each kind as often as any other, and as the last entry, so that the ledger may hold."""
        source, at = chance.choice(self.entries[chance.choice(sorted(self.entries))])
        path = self._copy(source) / "ledger.jsonl"
        lines = self._resigned(path.read_bytes().splitlines()[: at + 1], chance, at)
        path.write_bytes(b"\n".join(lines))
        if not bidproof.audit(path).valid:
            return "invalid"
        bidproof.write_report(path, self.folder / "report.html")
        return None

    def receipt(self, chance):
        ledger = self.file(b"\n".join(self.story.lines[:4]), "ledger")
        bidproof.audit(ledger, receipts=[self.file(of_json(self.story.lines[2], chance))])

    def export(self, chance):
        story, folder = self.hidden, self.folder / "export"
        lines, notices = story.share("brio"), [n.line for n in story.notices("brio")[-3:]]
        if chance.random() < 0.7:
            notices.append(canonical(resigned_notice(json.loads(notices.pop()), chance)))
        else:
            lines = of_bytes(b"\n".join(lines), chance).split(b"\n")
        for name, data in share_files(lines, notices):
            write_file(folder / name, data)
        (proof := self.folder / "proof.json").unlink(missing_ok=True)
        bidproof.audit(folder)
        bidproof.audit(self.file(b"\n".join(story.lines)), supplier_exports=[folder], proof=proof)

    def notice(self, chance):
        source = golden("auctions/*/suppliers/*", chance)
        path = self._copy(source) / "notices.jsonl"
        lines = path.read_bytes().splitlines()
        at = chance.choice([-1, chance.randrange(len(lines))])
        lines[at] = canonical(resigned_notice(json.loads(lines[at]), chance))
        path.write_bytes(b"\n".join(lines))
        (proof := self.folder / "proof.json").unlink(missing_ok=True)
        bidproof.audit(path.parent)
        audit = bidproof.audit(source.parent.parent, supplier_exports=[path.parent], proof=proof)
        return None if audit.valid else "invalid"

    def zipped_export(self, chance):
        source = golden("auctions/[ac]*", chance)
        source = chance.choice([source, *sorted(source.glob("suppliers/*"))])
        path = Path(shutil.make_archive(self.folder / "export", "zip", source))
        audit = bidproof.audit(self.file(of_zip(path.read_bytes(), chance)))
        return None if audit.valid else "invalid"

    def records(self, chance):
        """What a supplier keeps on its own disk: heads, receipts, notices and its sealed bid."""
        store = self._copy(GOLDEN / "store")
        (store / "store.db.host.key").chmod(0o600)
        own = store / "records" / OPEN[:32] / key_of("acme").public[:16]
        path = chance.choice(sorted(one for one in own.rglob("*") if one.is_file()))
        path.write_bytes(of_json(path.read_bytes(), chance))
        with bidproof.connect(store / "store.db", records=store / "records") as host:
            (acme := host.supplier(key_of("acme"), OPEN)).reveal()
            acme.export(store / "own")

    def proof(self, chance):
        self._verify(self.story.proof(), chance)

    def termination(self, chance):
        self._verify(golden("auctions/*/termination.json", chance).read_bytes(), chance)

    def misbehaviour(self, chance):
        document = json.loads(data := golden("misbehaviour/*.json", chance).read_bytes())
        if "notice" not in document or chance.random() < 0.3:
            return self._verify(data, chance)
        document["notice"] = resigned_notice(document["notice"], chance)
        bidproof.verify(self.file(json.dumps(document).encode()))
        return None

    def _verify(self, proof, chance):
        document = json.loads(proof)
        lines = [canonical(entry) for entry in document["entries"]]
        lines = self._resigned(lines, chance, chance.choice([None, len(lines) - 1]))
        first, *_, last = proof.splitlines()
        data = b"\n".join([first, b",\n".join(lines), last])
        if chance.random() < 0.2:
            data = data.replace(b"termination", b"misbehaviour")
        bidproof.verify(self.file(of_json(data, chance) if chance.random() < 0.4 else data))

    def certificate(self, chance):
        bidproof.verify(self.file(of_json(self.proved, chance)), scenario=self.paper)

    def certificate_2(self, chance):
        folder = golden("certificates/*", chance)
        data = of_json((folder / "certificate.json").read_bytes(), chance)
        bidproof.verify(self.file(data), scenario=bidproof.read_scenario(folder / "scenario.json"))
