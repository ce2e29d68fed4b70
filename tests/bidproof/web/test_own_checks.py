"""What an auditor's browser checks for itself, against a host that can be told to misbehave."""

import json

import pytest

from bidproof.transport.wire import SEEN, excerpt_bytes
from ledger.auditing.misbehaviour import check_misbehaviour
from ledger.chain.entries import Record, Signed
from ledger.stores.excerpts import excerpt_of
from rules.auction import statements as said
from tests.bidproof.checking.test_confidential_audits import branch
from tests.live import serving
from tests.stories import START, key_of
from tests.tenders import confidential

LOOK = """async ([auction, hostKey, now, ahead]) => {
    const { lookAt } = await import("./static/auditor/history.js");
    Date.now = () => now;
    const ask = async (target, _, __, headers) => new Response(await served(target, headers ?? {}));
    const host = { hostKey, ask, now: () => now + ahead };
    const { seen, alarm, clocks } = await lookAt(host, auction, () => {});
    return { size: seen?.last.index ?? 0, alarm, clocks, proof: seen?.proof?.file };
}"""
MINUTE = 60_000
pytestmark = pytest.mark.soak


class Browser:
    """One page, and the host that it asks. That serves the story which it is given."""

    key = key_of("host")

    def __init__(self, page):
        self.page = page
        page.expose_function("served", self._serve)

    def lines(self, _, after, limit):
        return self.story.lines[after : after + min(limit, 3)]

    def _serve(self, target, headers):
        seen = Record.read(headers[SEEN].encode()) if headers else None
        last, after = self.story.records[-1], int(target.rpartition("=")[2])
        chain = self.story.chain._replace(size=last.index, head=last.hash)
        excerpt = excerpt_of(self, chain.state.auction, chain, after, seen)
        self.sent += len(excerpt.lines)
        return self.edit(excerpt_bytes(excerpt)).decode()

    def look(self, story, *, edit=bytes, now=START, ahead=0, auction=None):
        self.story, self.edit, self.sent = story, edit, 0
        given = [auction or story.state.auction, self.key.public, now, ahead]
        return self.page.evaluate(LOOK, given)


@pytest.fixture(scope="module")
def auditor(browser, tmp_path_factory):
    with (
        serving(tmp_path_factory.mktemp("store") / "store.db") as server,
        browser.new_context() as context,
    ):
        (page := context.new_page()).goto(f"{server.url}/docs")
        yield Browser(page)


@pytest.fixture
def story(request):
    """An auction that the browser has not seen, with text that is not ASCII."""
    return confidential(title=f"Écrous 𝟙 {request.node.name}").admit().bid()


def test_each_entry_is_read_once_even_over_a_reload(auditor, story):
    assert auditor.look(story) == {"size": 8, "alarm": None, "clocks": None, "proof": None}
    auditor.page.reload()
    found = auditor.look(story.close().award("acme"))
    assert (found["size"], found["alarm"], auditor.sent) == (10, None, 2)


@pytest.mark.parametrize(
    ("other", "alarm", "proved"),
    [
        (lambda s: s, "cut the history short", "only 10 entries"),
        (lambda s: s.passes("acme"), "in the place of entry 11", "another in its place"),
        (lambda s: s.passes(), "does not follow the entry 11", "after another"),
    ],
)
def test_a_truncation_or_a_fork_is_an_alarm_with_a_proof(auditor, story, other, alarm, proved):
    shown = branch(story.close().award("acme")).lower("brio", 9)
    auditor.look(shown)
    found = auditor.look(other(story))
    assert alarm in found["alarm"] and found["size"] == 11
    assert proved in check_misbehaviour(json.loads(found["proof"])).what
    assert auditor.look(shown) == found | {"alarm": None}


def resigned(story, old, new):
    """The host changes the last statement, and signs for that."""
    last = story.records.pop()
    story.records.append(story.record(Signed.read(last.signed.replace(old, new))))


def other_terms(story, who="buyer", **changes):
    body = story.entries[1].statement.body
    del story.records[1:]
    story.force(who, body.but(**changes))


def by_another_host(story):
    story.host = key_of("thief")
    story.force("buyer", said.Closed())


@pytest.mark.parametrize(
    ("change", "alarm"),
    [
        (lambda s: resigned(s, b'"13"', b'"31"'), "Entry 8 holds a statement that its signer"),
        (lambda s: s.records.pop(4) and None, "entry 6 in the place of entry 5"),
        (lambda s: s.wait(-1).force("buyer", said.Closed()), "earlier than the entry before"),
        (lambda s: s.force("buyer", said.Closed(), auction="1" * 64), "from another auction"),
        (lambda s: other_terms(s, salt="0" * 64), "hidden terms are not"),
        (lambda s: other_terms(s, "acme"), "hidden terms are not"),
        (by_another_host, "Entry 9 is not signed by the host"),
    ],
)
def test_what_the_host_signs_must_be_sound(auditor, story, change, alarm):
    change(story)
    assert alarm in auditor.look(story)["alarm"]


@pytest.mark.parametrize(
    ("edit", "alarm"),
    [
        (lambda data: data.replace(b'"price":"13"', b'"price":"31"'), "another statement than"),
        (lambda data: data.replace(b'"size":8', b'"size":7'), "not signed for the ledger's length"),
        (lambda data: data.partition(b"\n")[0] + b"\n", "withholds entries"),
        (lambda data: data + b"{}\n", "not an entry"),
        (lambda _: b"<html>\n", "cannot be read"),
    ],
)
def test_so_must_the_bytes_that_it_sends(auditor, story, edit, alarm):
    assert alarm in auditor.look(story, edit=edit)["alarm"]
    assert auditor.look(story)["alarm"] is None


def test_a_withheld_statement_and_another_auction(auditor, story):
    last = story.records[-1]
    found = auditor.look(story, edit=lambda data: data.replace(last.line, last.withheld()))
    assert "Entry 8 lacks its statement" in found["alarm"]
    assert auditor.look(story, auction="2" * 64)["size"] == 0


@pytest.mark.parametrize(
    ("minutes", "alarm"),
    [(7, "entry 9 was stamped at least 3 minutes too early"), (23, "3 minutes ahead"), (9, None)],
)
def test_an_entrys_time_lies_between_two_looks(auditor, story, minutes, alarm):
    auditor.look(story, now=START + 10 * MINUTE)
    story.wait(60 * minutes).close()
    for now in (20, 30):  # and a wrong one is not forgiven
        found = auditor.look(story, now=START + now * MINUTE)["alarm"]
        assert alarm in found if alarm else found is None


def test_a_wrong_clock_of_its_own_is_not_held_against_the_entries(auditor, story):
    found = auditor.look(story, now=START - 60 * MINUTE, ahead=60 * MINUTE)
    assert "60 minutes ahead" in found["clocks"] and found["alarm"] is None
    assert auditor.look(story) == found | {"clocks": None}
