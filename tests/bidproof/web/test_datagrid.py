"""The grid that every long table uses, with 5,000 rows."""

import pytest
from playwright.sync_api import expect

from tests.browser import look, paste
from tests.live import serving

GRID = """async () => {
    const { DataGrid } = await import("./static/ui/datagrid.js");
    const { h } = await import("./static/dom.js");
    window.rows = Array.from({ length: 5000 }, (_, n) => ({ id: `part ${n + 1}`, a: "", b: "" }));
    const box = (key) => (
        { head: key, figure: true, cell: (x) => x[key], edit: (x, text) => (x[key] = text) });
    const columns = [{ head: "Item", cell: (x) => x.id }, box("a"), box("b")];
    const grid = new DataGrid({ label: "Parts", columns, nameOf: (x) => x.id });
    const main = h("main", {}, h("h1", {}, "Grid"), grid.search, grid.element);
    document.body.replaceChildren(main);
    grid.show(rows);
}"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("grid") / "store.db") as server:
        yield server.url


@pytest.fixture
def page(new_page, url):
    page = new_page()
    page.goto(url)
    page.evaluate(GRID)
    return page


def box(page, column, n):
    return page.get_by_label(f"{column}, part {n}", exact=True)


def filled(page):
    return page.evaluate("rows.filter((x) => x.a || x.b).map((x) => [x.id, x.a, x.b])")


def test_few_rows_are_drawn_and_the_keyboard_and_the_scroll_bar_reach_the_rest(page):
    assert page.get_by_role("row").count() < 60
    box(page, "a", 1).fill("1")
    for _ in range(9):
        page.keyboard.press("PageDown")
    page.keyboard.press("Enter")
    page.keyboard.type("92")
    expect(box(page, "a", 92)).to_be_in_viewport()
    page.get_by_role("region").evaluate("(grid) => (grid.scrollTop = grid.scrollHeight)")
    expect(box(page, "b", 5000)).to_be_in_viewport()
    assert page.get_by_role("row").count() < 60
    page.get_by_role("searchbox").fill("92 PART")
    expect(box(page, "a", 92)).to_have_value("92")
    assert filled(page) == [["part 1", "1", ""], ["part 92", "92", ""]]
    look(page, "grid")


def test_a_paste_fills_the_rows_in_sight_or_says_why_not(page):
    page.get_by_role("searchbox").fill("4999")
    paste(box(page, "a", 4999), "1\n2\n")
    expect(
        page.get_by_text("you copied 2 rows, and from this cell there is room for 1")
    ).to_be_visible()
    page.get_by_role("searchbox").fill("")
    paste(box(page, "b", 2), "1\t2\n")
    expect(page.get_by_text("you copied 2 columns")).to_be_visible()
    assert filled(page) == []
    paste(box(page, "a", 2), '1,5\t\r\n"6"" pipe"\t"x\r\ny"\r\n')
    assert filled(page) == [["part 2", "1,5", ""], ["part 3", '6" pipe', "x\ny"]]
