"""A client against a host that can be told to misbehave."""

import json
from itertools import combinations

import pytest

from ledger.auditing.misbehaviour import MisbehaviourError, check_misbehaviour, prove_misbehaviour
from ledger.chain.entries import Record
from ledger.following.follower import Follower, Source
from ledger.following.records_folder import RecordsFolder
from ledger.stores.excerpts import excerpt_of
from rules.auction import statements as said
from rules.values.encoding import digest
from rules.values.errors import RefusedError
from tests.stories import Story, finished, in_round_one, key_of, offer, update


class Host:
    """Serves whichever story it holds, as the real host would, to the supplier cato."""

    key = key_of("host")

    def __init__(self, story):
        self.story, self.edit = story, lambda lines: lines
        self.certificates = {}

    def lines(self, _, after, limit):
        return self.story.lines[after : after + min(limit, 4)]

    def fetch(self, after, seen):
        chain = self.story.chain._replace(
            size=len(self.story.records), head=self.story.records[-1].hash
        )
        page = excerpt_of(self, chain.state.auction, chain, after, seen, veiled_for="cato")
        return page._replace(lines=self.edit(page.lines))


@pytest.fixture
def follow(tmp_path):
    auction = Story().state.auction
    return lambda host, reader="cato": Follower(
        auction,
        Source(host.fetch, host.certificates.get, key_of("host").public, key_of(reader).public),
        RecordsFolder(tmp_path, auction, reader),
    )


def accusation(follower):
    with pytest.raises(MisbehaviourError) as raised:
        follower.refresh()
    return check_misbehaviour(json.loads(raised.value.proof.read_bytes())).what


def test_an_honest_host_entry_by_entry(follow):
    story = Story()
    follower = follow(Host(story))
    for record in finished().records[1:]:
        story.append(record.holds())
        assert follower.refresh().stage == story.state.stage
    assert (
        follower.chain
        == story.chain
        == follower.chain._replace(state=follow(Host(story)).refresh())
    )


def test_rivals_statements_are_withheld_until_the_stage_closes(follow):
    story = in_round_one().say("brio", update("brio", 9)).passes("cato")
    follower = follow(Host(story))
    assert follower.refresh().acted == {"cato"} and not follower.chain.state.updates
    story.say("buyer", said.Disqualified(supplier="acme", reason="No licence"))
    assert follower.refresh() == story.state and not follower.later


def test_a_cancelled_opening_stays_withheld(follow):
    story = Story().admit().bid().say("buyer", said.Cancelled(reason="To be run again"))
    state = follow(Host(story)).refresh()
    assert state.stage == "ended" and [n for n, b in state.bidders.items() if b.offer] == ["cato"]


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("other", "what"),
    [
        (in_round_one, "only 9 entries"),
        (lambda: in_round_one().passes("acme"), "numbered 10|another in its place"),
        (lambda: in_round_one().passes().close(), "numbered 10|after another"),
    ],
)
def test_truncation_rewrite_and_fork_give_a_proof(follow, other, what, restart):
    host = Host(in_round_one().say("brio", update("brio", 9)))
    follower = follow(host)
    follower.refresh()
    host.story = other()
    found = accusation(follow(host) if restart else follower)
    assert any(part in found for part in what.split("|"))


def test_a_receipt_for_an_entry_that_the_host_then_drops(follow):
    host, promised = Host(in_round_one()), in_round_one().passes("cato").records[-1]
    follower = follow(host)
    follower.refresh()
    follower.accept_receipt(promised.line, promised.holds())
    assert "only 9 entries" in accusation(follow(host))


def test_a_receipt_must_be_the_hosts_and_for_the_statement_sent(follow):
    follower, story = follow(Host(in_round_one())), in_round_one().passes("cato", "acme")
    follower.refresh()
    sent = story.records[-2].holds()
    for receipt in (story.records[-1], Record.of(sent, 10, "0" * 64, 0, key_of("acme"))):
        with pytest.raises(RefusedError):
            follower.accept_receipt(receipt.line, sent)


def test_a_signed_entry_that_breaks_the_rules_gives_a_proof(follow):
    story = in_round_one().passes().close()
    story.force("buyer", said.GammaCut(gamma="0.001"))
    assert "entry 14, which is not valid" in accusation(follow(Host(story)))


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: [line.replace(b'"price":"12"', b'"price":"11"') for line in lines],
        lambda lines: [Record.read(x).withheld() if b'"kind":"bid"' in x else x for x in lines],
        lambda lines: lines[:1] + lines[2:],
        lambda lines: [],
        lambda lines: [b"nonsense"],
    ],
)
def test_what_proves_nothing_still_stops_the_client(follow, edit):
    host = Host(in_round_one())
    host.edit = edit
    with pytest.raises(RefusedError) as raised:
        follow(host).refresh()
    assert not isinstance(raised.value, MisbehaviourError)


def test_an_honest_host_cannot_be_framed():
    story, early = finished(), Host(in_round_one())
    opening, lines = story.lines[0], story.lines
    forged = Record.of(story.records[3].holds(), 4, story.records[2].hash, 1, key_of("acme"))
    proofs = [
        prove_misbehaviour([opening, *pair]) for pair in combinations(lines[::3] + lines[:4], 2)
    ]
    proofs += [
        prove_misbehaviour(lines),
        prove_misbehaviour([opening, lines[3], forged.line]),
        prove_misbehaviour([opening, lines[3], finished(nonce="1").lines[3]]),
        prove_misbehaviour([line.replace(b'"price":"12"', b'"price":"11"') for line in lines]),
        prove_misbehaviour([*lines[:4], story.records[4].withheld()]),
    ]
    # A checkpoint from before an entry existed says nothing against it.
    for seen in (None, story.records[4]):
        proofs.append(prove_misbehaviour([opening, lines[20]], early.fetch(0, seen).checkpoint))
    for proof in proofs:
        with pytest.raises(RefusedError):
            check_misbehaviour(json.loads(proof))


def test_a_rivals_revision_that_is_shown_before_the_one_that_was_withheld(follow):
    story = Story().admit().bid("acme")
    follower = follow(Host(story))
    follower.refresh()
    story.say("acme", said.Offered(revision=2, offer=offer(9))).bid("brio", "cato").close()
    assert follower.refresh() == story.state


def test_nothing_may_be_withheld_between_stages_or_from_the_buyer(follow):
    host = Host(finished())
    host.edit = lambda lines: [
        r.withheld() if r.index > 8 else r.line for r in map(Record.read, lines)
    ]
    for follower in (follow(host), follow(Host(Story().admit().bid()), "buyer")):
        with pytest.raises(RefusedError, match="withholds"):
            follower.refresh()


def test_every_page_must_be_signed_for(follow):
    host = Host(in_round_one())
    host.key = key_of("another")
    with pytest.raises(RefusedError, match="not signed for"):
        follow(host).refresh()


def test_an_ending_on_a_false_certificate_gives_a_proof(follow):
    story, name = Story().admit().bid().close(), digest("certificate", b"{}")
    host = Host(
        story.say("buyer", story.ended("infeasible").model_copy(update={"certificate": name}))
    )
    with pytest.raises(RefusedError, match="lacks its certificate"):
        follow(host).refresh()
    host.certificates[name] = b"{}"
    assert "certificate is malformed" in accusation(follow(host))
    with pytest.raises(RefusedError):
        check_misbehaviour(json.loads(prove_misbehaviour(story.lines, certificate=b"[]")))
