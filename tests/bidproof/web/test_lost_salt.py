"""A browser that could not reveal a sealed bid says so while the bid can be replaced."""

from playwright.sync_api import expect

from tests import live
from tests.browser import downloaded, look, press, sign, sign_in


def test_a_lost_salt_is_shown_during_the_opening(serve, new_page, tmp_path):
    server, page = serve(), new_page()
    buyer, _ = live.opened(server.url, ["acme"], sealed=True)
    sign_in(page, f"{server.url}/#{buyer.id}", "acme", tmp_path)
    page.get_by_label("Unit price (USD), row 1").fill("10")
    page.get_by_label("Capacity per week, row 1").fill("100")
    press(page, "Review the bid")
    kept = downloaded(page, lambda: sign(page), tmp_path)
    expect(page.get_by_text("Your bid is in.")).to_be_visible()
    warning = page.get_by_text("bid again before the opening closes")
    expect(warning).to_have_count(0)
    page.evaluate("localStorage.clear()")
    page.reload()
    expect(warning).to_be_visible()
    look(page, "lost-salt")
    (wrong := tmp_path / "wrong.json").write_text(kept.read_text().replace('"10"', '"11"'))
    for file, answer in ((wrong, "not the bid that you last sealed"), (kept, "can reveal it")):
        page.get_by_label("The sealed bid's file").set_input_files(file)
        press(page, "Check the file")
        expect(page.get_by_text(answer)).to_be_visible()
    buyer.close_round()
    expect(page.get_by_role("heading", name="You have acted")).to_be_visible()
