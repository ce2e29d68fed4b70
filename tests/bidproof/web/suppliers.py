"""A supplier's steps in its own page."""

from playwright.sync_api import expect

from tests.browser import press, sign, sign_in

WAKE = """() => {
    dispatchEvent(new HashChangeEvent("hashchange", { oldURL: location, newURL: location }));
}"""


def page_of(new_page, server, buyer, name, folder, **more):
    sign_in(page := new_page(), f"{server.url}/#{buyer.id}", name, folder, **more)
    return page


def box(page, column, line):
    return page.get_by_role("textbox", name=f"{column}, {line}", exact=True)


def price_bolts(page, price, capacity="100"):
    box(page, "Unit price (USD)", "bolt").fill(price)
    box(page, "Capacity per week", "bolt").fill(capacity)
    press(page, "Review the bid")


def told(page, title):
    """The banner, by its heading. The page is made to look now, and not a second later."""
    page.evaluate(WAKE)
    banner = page.get_by_role("region", name="What to do now")
    expect(banner.get_by_role("heading")).to_contain_text(title)
    return banner


def said(page, text):
    expect(page.get_by_text(text).locator("visible=true").first).to_be_visible()


def row_of(page, item):
    return page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=item))


def upload(page, path):
    page.get_by_label("Upload a sheet").set_input_files(path)


def pass_round(page):
    press(page, "Pass")
    sign(page)
