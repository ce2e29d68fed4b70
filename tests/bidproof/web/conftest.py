import pytest
from playwright.sync_api import sync_playwright

from tests.browser import launch


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def new_page(browser):
    """Pages of separate users. None may hit a script error, break its policy or leave the host."""
    contexts, complaints = [], []

    def new_page(**options):
        contexts.append(browser.new_context(**{"timezone_id": "Asia/Kolkata"} | options))
        page = contexts[-1].new_page()
        page.sent = []
        page.on("request", lambda request: page.sent.append((request.url, request.post_data or "")))
        page.on("pageerror", complaints.append)
        page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
        page.on(
            "console", lambda line: "Security Policy" in line.text and complaints.append(line.text)
        )
        return page

    yield new_page
    sent = [url for context in contexts for page in context.pages for url, _ in page.sent]
    for context in contexts:
        context.close()
    assert not complaints
    assert all(url.startswith(("http://127.0.0.1:", "file:", "blob:")) for url in sent)
