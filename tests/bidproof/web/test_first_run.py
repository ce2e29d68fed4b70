"""From an empty server to a buyer, its colleagues, its sign-in file and the sample tender."""

import pytest
from playwright.sync_api import expect

import bidproof
from bidproof.server.first_run import welcome
from ledger.chain.keys import Key
from tests import live
from tests.browser import downloaded, look, press, public_key, sign_in
from tests.stories import key_of

KEYRING = "(await import('./static/start/keyring.js'))"
BACKED_UP = f"""async () => {{
    const {{ backedUp }} = await import('./static/start/backup.js');
    window.answer = backedUp({{ key: await {KEYRING}.keyFor() }});
}}"""


@pytest.fixture
def server(tmp_path):
    with live.serving(tmp_path / "store.db") as server:
        server.link, _ = welcome(server.gate, server.url, pytest.fail, new_buyer=True)
        yield server


def become_buyer(page, link):
    page.goto(link)
    press(page, "Start as a buyer")
    expect(page.get_by_role("link", name="New tender")).to_be_visible()


def test_the_first_buyer_is_asked_once_to_save_its_file(server, new_page, tmp_path):
    become_buyer(page := new_page(), server.link)
    assert "buyer." not in page.url
    page.evaluate(BACKED_UP)
    expect(page.get_by_role("dialog", name="Save your sign-in file")).to_be_visible()
    look(page, "save-file")
    press(page, "Go back")
    assert page.evaluate("answer") is False
    page.evaluate(BACKED_UP)
    (file := downloaded(page, lambda: press(page, "Save and continue"), tmp_path)).chmod(0o600)
    assert page.evaluate("answer") is True
    assert list(server.gate.buyers.roll().names) == [Key.load(file).public]
    page.evaluate(BACKED_UP)
    assert page.evaluate("answer") is True
    secrets = (server.link[-64:], file.read_text().splitlines()[1])
    assert not [
        one for one in secrets for url, body in page.sent if one in url.split("#")[0] + body
    ]
    page.evaluate("() => { const now = Date.now(); Date.now = () => now + 86_400_001; }")
    kept = f"async () => {KEYRING}.keyFor().then((key) => [key.file, key.secret.extractable])"
    assert page.evaluate(kept) == [None, False]


@pytest.mark.soak
def test_a_buyer_lets_a_colleague_in_and_out_and_signs_out(server, new_page, tmp_path):
    own, other = new_page(), new_page()
    own.goto(server.link)
    expect(own.get_by_role("button", name="Start as a buyer")).to_be_visible()
    look(own, "buyers-link")
    become_buyer(own, server.link)
    look(own, "home-empty")
    other.goto(server.link)
    expect(other.get_by_text("This link has already been used")).to_be_visible()
    own.get_by_role("link", name="Colleagues").click()
    press(own, "Invite a colleague")
    own.get_by_label("name").fill("<b>Dana</b>")
    press(own, "Make the link")
    become_buyer(other, own.locator("pre").inner_text())
    expect(own.get_by_role("row", name="<b>Dana</b> Buyer")).to_be_visible()
    look(own, "colleagues")
    press(own, "Remove <b>Dana</b>")
    press(own, "Remove")
    expect(other.get_by_role("heading", name="Welcome")).to_be_visible()
    own.evaluate("async () => (await import('./static/ui/drafts.js')).keepDraft('a', 1)")
    press(own, "Account")
    expect(own.get_by_text("You have not saved it yet.")).to_be_visible()
    look(own, "account")
    press(own, "Sign out")
    expect(own.get_by_text("You have not saved your sign-in file.")).to_be_visible()
    look(own, "sign-out")
    file = downloaded(own, lambda: press(own, "Save my sign-in file"), tmp_path)
    press(own, "Sign out")
    press(own, "I have a sign-in file")
    assert not own.evaluate("async () => (await import('./static/ui/drafts.js')).recallDraft('a')")
    own.get_by_label("Sign-in file").set_input_files(file)
    look(own, "sign-in")
    press(own, "Use this file")
    expect(own.get_by_role("link", name="New tender")).to_be_visible()


@pytest.mark.soak
def test_home_lists_what_each_reader_has_a_part_in(server, new_page, tmp_path):
    schedule = {"opening_seconds": 86_400}
    live.opened(server.url, [], title="Road salt", public=True, schedule=schedule)
    buyer, _ = live.opened(server.url, ["acme"], title="Bolts <i>and</i> nuts")
    (page := new_page()).goto(server.url)
    expect(page.get_by_role("row", name="Road salt")).to_contain_text("GMT+5:30")
    look(page, "welcome")
    assert "Bolts" not in page.content()
    buyer.admit("brio", public_key(page))
    expect(page.get_by_role("row", name="Bolts <i>and</i> nuts")).to_contain_text("brio")
    buyer.cancel("Not needed")
    expect(page.get_by_role("row", name="Bolts")).to_contain_text("Ended")
    sign_in(page := new_page(), server.url, "buyer", tmp_path, "a passphrase")
    expect(page.get_by_role("row", name="Road salt")).to_contain_text("The buyer")
    look(page, "home")


@pytest.mark.soak
def test_two_tabs_end_with_one_key_and_a_released_browsers_key_counts_as_saved(server, new_page):
    (one := new_page()).goto(server.url)
    (two := one.context.new_page()).goto(server.url)
    two.sent = []
    for tab in (one, two):  # each has made a key of its own before either keeps it
        tab.evaluate(f"""async () => {{
            const real = crypto.subtle.exportKey.bind(crypto.subtle), ring = {KEYRING};
            const held = new Promise((go) => (new BroadcastChannel('go').onmessage = go));
            crypto.subtle.exportKey = (...given) => held.then(() => real(...given));
            window.made = ring.madeKey().then((key) => key.public);
        }}""")
    one.evaluate("new BroadcastChannel('go').postMessage(1)")
    assert one.evaluate("made") == two.evaluate("made")
    one.evaluate("""async () => {
        const { newKeyFile, readKeyFile, stored } = await import('./static/keys.js');
        const key = await readKeyFile(await newKeyFile());
        await stored((keys) => keys.put(key, 'own'));
    }""")
    one.evaluate(BACKED_UP)
    assert one.evaluate("answer") is True


@pytest.mark.soak
@pytest.mark.parametrize(
    ("lack", "told"),
    [
        ("delete Crypto.prototype.subtle", "sign only over https"),
        ("crypto.subtle.generateKey = () => Promise.reject(new Error())", "too old"),
    ],
)
def test_a_browser_that_cannot_sign_is_told(server, new_page, lack, told):
    (page := new_page()).add_init_script(lack)
    page.goto(server.link)
    expect(page.get_by_text(told)).to_be_visible()


@pytest.mark.soak
def test_the_sample_runs_to_its_end_and_has_a_free_seat(server, new_page, tmp_path):
    sign_in(page := new_page(), server.url, "buyer", tmp_path)
    press(page, "Try a sample tender")
    expect(page.get_by_text("simulated, and answer at once")).to_be_visible()
    look(page, "sample")
    buyer = bidproof.connect(server.url).buyer(key_of("buyer"))
    press(page, "Try the supplier's side")
    press(page, "Make the link")
    expect(page.get_by_text("It is the turn of Your own company")).to_be_visible()
    look(page, "sample-seat")
    link = page.get_by_label("About the sample").locator("pre").inner_text()
    bidproof.connect(server.url).join(link, key_of("acme")).withdraw()
    costs = []
    for stage in ("Opening", "Round 1", "Round 2", "Round 3"):
        expect(page.locator(".stage .pill")).to_have_text(stage)
        press(page, "Close and award")
        press(page, "Close now")
        expect(page.locator(".stage .pill")).not_to_have_text(stage)
        costs.append(live.until(lambda: (now := buyer.status()).stage != "award-due" and now.cost))
    expect(page.get_by_text("That was a whole tender.")).to_be_visible()
    assert costs == sorted(set(costs), reverse=True)
    assert bidproof.audit(buyer.export(tmp_path / "export")).valid
