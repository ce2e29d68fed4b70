"""Real Chromium, and the steps that a person takes in it."""

import os
import shutil
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.conftest import needs
from tests.stories import key_of

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
MARGIN = 8
expect.set_options(timeout=30_000)


def launch(playwright):
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    needs(path, "no Chromium was found: install Debian's `chromium`, or set CHROMIUM to its path")
    return playwright.chromium.launch(executable_path=path, args=QUIET)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sign(page):
    press(page, "Sign and send")
    expect(page.get_by_role("dialog")).to_have_count(0)


def sign_in(page, url, name, folder, passphrase=None):
    key_of(name).save(path := folder / f"{os.urandom(4).hex()}.key", passphrase)
    page.goto(url)
    press(page, "Sign in")
    page.get_by_label("Sign-in file").set_input_files(path)
    if passphrase:
        page.get_by_label("Passphrase").fill(passphrase)
    press(page, "Use this file")
    expect(page.get_by_role("button", name="Account", exact=True)).to_be_visible()


def public_key(page):
    """As someone gets it who is to be admitted by key, and not by a link."""
    press(page, "Sign in")
    page.get_by_text("I have no such file").click()
    press(page, "I was asked for a public key")
    key = page.get_by_role("dialog").locator(".public-key").inner_text()
    press(page, "Close")
    return key


def downloaded(page, action, folder):
    with page.expect_download() as started:
        action()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def tab(page, name):
    page.get_by_role("navigation", name="Views").get_by_role("link", name=name).click()


def paste(box, text):
    """As a spreadsheet's cells arrive. The clipboard itself is shared by tests that run at once."""
    script = """(box, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        box.focus();
        const about = { clipboardData, bubbles: true, cancelable: true };
        box.dispatchEvent(new ClipboardEvent("paste", about));
    }"""
    box.evaluate(script, text)


def look(page, name):
    """Wide and narrow, nothing may spill sideways or fail axe-core. SCREENSHOTS keeps pictures."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    for width in (390, 1200):
        page.set_viewport_size({"width": width, "height": 850})
        if folder := os.environ.get("SCREENSHOTS"):
            whole = not page.get_by_role("dialog").count()
            page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=whole)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        found = page.evaluate("axe.run({resultTypes: ['violations'], preload: false})")[
            "violations"
        ]
        assert not found, [(one["id"], [x["html"] for x in one["nodes"][:3]]) for one in found]


def picture(page, name, *parts):
    """For the docs, if PICTURES names a folder: the page from its first part to its last."""
    if not (folder := os.environ.get("PICTURES")):
        return
    page.evaluate("document.activeElement.blur(), scrollTo(0, 0)")
    page.mouse.move(0, 0)
    first, last = parts[0].bounding_box(), parts[-1].bounding_box()
    top, bottom = first["y"] - MARGIN, last["y"] + last["height"] + MARGIN
    clip = {"x": 0, "y": top, "width": page.viewport_size["width"], "height": bottom - top}
    page.screenshot(path=Path(folder) / f"tender-{name}.png", clip=clip, full_page=True)
