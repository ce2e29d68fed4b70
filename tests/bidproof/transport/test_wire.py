import pytest

from bidproof import InputError
from bidproof.transport import wire


@pytest.mark.parametrize("read", [wire.read_excerpt, wire.read_archive])
def test_a_body_of_tiny_lines_is_refused_before_it_is_split(read):
    with pytest.raises(InputError, match="more lines"):
        read(b"{}\n" * 100_000)
