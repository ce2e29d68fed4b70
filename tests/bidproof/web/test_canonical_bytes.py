"""What the page signs must be the very bytes that Python would."""

import json

from rules.values.encoding import canonical, digest


def test_the_browsers_canonical_bytes_match_pythons(serve, new_page):
    page = new_page()
    page.goto(serve().url)
    names = [
        "Müller & Söhne",
        "螺栓",
        "😀",
        "\uffee",
        "10",
        "9",
        "__proto__",
        'a"\\/\u2028\x7f\x01\n',
        "é",
        "e\u0301",
    ]
    value = {name: [name, {"n": 2**53 - 1, "none": None, "yes": True}] for name in names}
    script = """async (text) => {
        const { canonical, digest } = await import("./static/bytes.js");
        return [canonical(JSON.parse(text)), await digest("statement", JSON.parse(text))];
    }"""
    expected = canonical(value)
    assert page.evaluate(script, json.dumps(value)) == [
        expected.decode(),
        digest("statement", expected),
    ]
