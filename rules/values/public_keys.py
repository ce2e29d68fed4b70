"""Which Ed25519 public keys may take part (RFC 8032, section 5.1).

Signature libraries accept keys of small order, under which one signature fits many messages,
so that their holder could deny anything. Only canonical points of prime order are admitted.
"""

from functools import lru_cache

_FIELD = 2**255 - 19
_ORDER = 2**252 + 27742317777372353535851937790883648493
_D = -121665 * pow(121666, -1, _FIELD) % _FIELD

_Point = tuple[int, int, int]  # projective (X, Y, Z)


def _add(first: _Point, second: _Point) -> _Point:
    """The complete addition law of the curve -x² + y² = 1 + d·x²·y²."""
    (x1, y1, z1), (x2, y2, z2) = first, second
    zs, xs, ys = z1 * z2 % _FIELD, x1 * x2 % _FIELD, y1 * y2 % _FIELD
    twist = _D * xs * ys % _FIELD
    below, above = (zs * zs - twist) % _FIELD, (zs * zs + twist) % _FIELD
    return (
        zs * below * (x1 * y2 + y1 * x2) % _FIELD,
        zs * above * (ys + xs) % _FIELD,
        below * above % _FIELD,
    )


@lru_cache(maxsize=4096)
def is_sound_key(key: str) -> bool:
    """Whether 64 hexadecimal digits are the canonical encoding of a point of prime order."""
    y = int.from_bytes(bytes.fromhex(key), "little") % 2**255  # x's sign does not alter the order
    if y >= _FIELD:
        return False
    x_squared = (y * y - 1) * pow(_D * y * y + 1, -1, _FIELD) % _FIELD
    x = pow(x_squared, (_FIELD + 3) // 8, _FIELD)
    if x * x % _FIELD != x_squared:
        x = x * pow(2, (_FIELD - 1) // 4, _FIELD) % _FIELD
    if x == 0 or x * x % _FIELD != x_squared:
        return False
    multiple = (0, 1, 1)
    for bit in f"{_ORDER:b}":
        multiple = _add(multiple, multiple)
        if bit == "1":
            multiple = _add(multiple, (x, y, 1))
    return multiple[0] == 0 and multiple[1] == multiple[2]
