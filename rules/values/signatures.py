"""Checking an Ed25519 signature. Making one needs a private key, which the rules never hold."""

from functools import lru_cache

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from rules.values.encoding import Domain, framed


def is_signed(public: str, domain: Domain, payload: bytes, signature: str) -> bool:
    """Whether the signature is that key's on this payload of this kind."""
    try:
        verifier(public).verify(bytes.fromhex(signature), framed(domain, payload))
    except (InvalidSignature, ValueError):
        return False
    return True


@lru_cache(maxsize=4096)
def verifier(public: str) -> Ed25519PublicKey:
    """The key that 64 hexadecimal digits stand for."""
    return Ed25519PublicKey.from_public_bytes(bytes.fromhex(public))
