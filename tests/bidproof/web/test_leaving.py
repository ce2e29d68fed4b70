"""A page's polls, and going from one page to another, must not undo what its user has done."""

import pytest
from playwright.sync_api import expect

from tests import live
from tests.browser import press, sign_in
from tests.stories import key_of

pytestmark = pytest.mark.soak


def test_the_sign_in_form_keeps_what_is_in_it_while_the_page_polls(new_page, tmp_path):
    with live.serving(tmp_path / "store.db") as server:
        (buyer, _), page = live.opened(server.url, ["acme"]), new_page()
        key_of("acme").save(tmp_path / "acme.key")
        page.goto(f"{server.url}/#{buyer.id}")
        press(page, "I have a sign-in file")
        page.get_by_label("Sign-in file").set_input_files(tmp_path / "acme.key")
        page.wait_for_event("response", lambda answer: "/view/frame" in answer.url)
        expect(page.get_by_label("Sign-in file")).to_be_focused()
        press(page, "Use this file")
        expect(page.get_by_text("Bidding as acme")).to_be_visible()


def test_a_page_that_is_left_takes_no_more_input_and_never_comes_back(new_page, tmp_path):
    with live.serving(tmp_path / "store.db") as server:
        sign_in(page := new_page(), f"{server.url}/#new", "buyer", tmp_path)
        expect(page.locator("input").first).to_be_attached()
        # Hold up the next visit where it first asks the host.
        inputs_left = page.evaluate("""() => new Promise((held) => {
            const real = fetch;
            window.fetch = (target, ...more) => {
                if (target !== "./v1/host" || window.held) return real(target, ...more);
                held(document.querySelectorAll("input").length);
                const release = new Promise((resolve) => (window.release = resolve));
                return (window.held = release.then(() => real(target, ...more)));
            };
            location.hash = "";
        })""")
        assert inputs_left == 0
        page.go_back()
        (box := page.get_by_role("textbox").first).fill("Road salt")
        page.evaluate("async () => { release(); await held; await fetch('./v1/host'); }")
        expect(box).to_have_value("Road salt")
        expect(box).to_be_focused()
