import hashlib
from decimal import Decimal

import pytest
import rfc8785
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from rules.markets.offers import Line
from rules.values.encoding import canonical, decode, digest
from rules.values.errors import InputError
from rules.values.models import explain
from rules.values.numbers import parse, written
from rules.values.public_keys import is_sound_key
from tests.stories import key_of, terms

TEXT = st.text(st.characters(codec="utf-8") | st.sampled_from('\uffee\U0001f600\x7f"\\\n'))
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**53) + 1, 2**53 - 1) | TEXT,
    lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner),
    max_leaves=12,
)
FIELD = 2**255 - 19


@given(st.dictionaries(TEXT, VALUES))
def test_the_fast_encoder_agrees_with_the_rfc_8785_package(value):
    assert canonical(value) == rfc8785.dumps(value)


def test_keys_sort_by_utf_16():
    assert canonical({"\uffee": 1, "\U0001f600": 2}).decode() == '{"\U0001f600":2,"\uffee":1}'


def test_a_digest_is_of_the_pre_authentication_encoding():
    expected = hashlib.sha256(b"DSSEv1 16 bidproof/1/entry 2 hi").hexdigest()
    assert digest("entry", b"hi") == expected


@pytest.mark.parametrize(
    "data",
    [
        b'{"price":"1","min_quantity":"0"}',
        b'{"min_quantity":"0","price":"1.0"}',
        b'{"min_quantity":"0","price":1}',
        b'{"min_quantity":"0","price":"9","price":"1"}',
        b'{"min_quantity":"0", "price":"1"}',
        b'{"price":"1"}',
    ],
)
def test_signed_bytes_have_one_form(data):
    assert decode(Line, b'{"min_quantity":"0","price":"1"}') == Line(price=1)
    with pytest.raises(InputError, match="canonical"):
        decode(Line, data)


@pytest.mark.parametrize(
    ("given", "normal"), [("1.50", "1.5"), ("1e3", "1000"), ("-0.0", "0"), ("+.5", "0.5"), (7, "7")]
)
def test_the_normal_form(given, normal):
    assert written(parse(given)) == normal


@pytest.mark.parametrize(
    "bad", ["NaN", Decimal("Infinity"), "1e999999", "1e-999999", "1_000", "١٢", True, None, 10**15]
)
def test_what_is_not_a_number(bad):
    with pytest.raises(ValueError, match=r"number|too"):
        parse(bad)


def encoded(y, sign=0):
    return (y + (sign << 255)).to_bytes(32, "little").hex()


def test_only_canonical_keys_of_prime_order_are_sound():
    assert all(is_sound_key(key_of(str(number)).public) for number in range(10))
    # Orders 1, 2 and 4, each with either sign; then two of them written with y + p.
    weak = [encoded(y, sign) for y in (1, FIELD - 1, 0, FIELD, FIELD + 1) for sign in (0, 1)]
    # Adding the point of order 2 negates both coordinates, which gives a key of twice the order.
    y = int.from_bytes(bytes.fromhex(key_of("a").public), "little") % 2**255
    assert not any(map(is_sound_key, [*weak, encoded(FIELD - y), encoded(2)]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"title": " Bolts"}, "title: must be non-empty text"),
        ({"clerk": "me"}, 'clerk: must be "host", or a public key'),
        ({"auditors": [{"name": "A", "key": "host"}]}, "key: must be 64 lower-case"),
    ],
)
def test_text_of_the_wrong_form_is_told_what_its_own_pattern_demands(changes, message):
    with pytest.raises(ValidationError) as raised:
        terms(**changes)
    assert message in explain(raised.value)
