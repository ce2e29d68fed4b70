"""Ed25519 keys: making, storing, signing and verifying."""

import base64
import hashlib
import os
import re
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ledger.disk.files import File, decoded, read_bytes, write_file
from rules.auction.statements import Joined, joining
from rules.values.encoding import Domain, framed
from rules.values.errors import InputError
from rules.values.signatures import is_signed as is_signed
from rules.values.signatures import verifier

MAX_KEY_FILE = 65_536
_PEM = re.compile(r"-----BEGIN (?P<kind>[A-Z ]+)-----(?P<body>[A-Za-z0-9+/=\s]+)-----END")


class PassphraseError(InputError):
    """A key file needs a passphrase that was not given."""


class Key:
    """A private Ed25519 key. `public` is what others may know: 64 hexadecimal digits."""

    def __init__(self, private: Ed25519PrivateKey, path: Path | None = None) -> None:
        self._private = private
        self._path = path
        self.public: str = private.public_key().public_bytes_raw().hex()

    @classmethod
    def generate(cls) -> "Key":
        """A new random key."""
        return cls(Ed25519PrivateKey.generate())

    @classmethod
    def load(cls, path: File, passphrase: str | None = None) -> "Key":
        """Read a PKCS#8 PEM file. One that other users can read is refused."""
        path = Path(path)
        kind, der = _pem(path, "a private key")
        if kind not in ("PRIVATE KEY", "ENCRYPTED PRIVATE KEY"):
            raise InputError(f"{path}: holds a {kind.lower()}, and a private key is needed")
        if os.name == "posix" and path.stat().st_mode & 0o077:
            raise InputError(f"{path}: other users can read this key; run chmod 600 on it")
        locked = kind.startswith("ENCRYPTED")
        if locked and not passphrase:
            raise PassphraseError(f"{path}: this key needs its passphrase")
        try:
            secret = passphrase.encode() if locked and passphrase else None
            private = serialization.load_der_private_key(der, secret)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            fault = "the passphrase is wrong" if locked else "the key is damaged"
            raise InputError(f"{path}: {fault}") from None
        if not isinstance(private, Ed25519PrivateKey):
            raise InputError(f"{path}: is not an Ed25519 key")
        return cls(private, path)

    def save(self, path: File, passphrase: str | None = None) -> None:
        """Write a PKCS#8 PEM file that only its owner can read. Never overwrites."""
        lock: serialization.KeySerializationEncryption = serialization.NoEncryption()
        if passphrase:
            lock = serialization.BestAvailableEncryption(passphrase.encode())
        pem = self._private.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock
        )
        write_file(Path(path), pem, private=True, overwrite=False)
        self._path = Path(path)

    def __repr__(self) -> str:
        return f"Key(public={self.public!r})"


def sign(key: Key, domain: Domain, payload: bytes) -> str:
    """The key's signature on a payload of one kind, in hexadecimal."""
    return key._private.sign(framed(domain, payload)).hex()


def join_with(link: Key, auction: str, own: str) -> Joined:
    """What a party's own public key signs to take the place of a link's one-time key."""
    return Joined(link=link.public, countersignature=sign(link, "join", joining(auction, own)))


def file_of(key: Key) -> Path | None:
    """Where the key was loaded from or saved to."""
    return key._path


def fingerprint(public: str) -> str:
    """A name for a key that is short enough to compare by telephone: 128 bits of its SHA-256."""
    digits = hashlib.sha256(bytes.fromhex(public)).hexdigest()
    return "-".join(digits[start : start + 4] for start in range(0, 32, 4))


def public_pem(public: str) -> bytes:
    """The public key as OpenSSL and WebCrypto read it."""
    return verifier(public).public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    )


def read_public(given: str) -> str:
    """A public key from its 64 digits, or from the path of a file with those or with its PEM."""
    if re.fullmatch(r"[0-9a-fA-F]{64}", given.strip()):
        return given.strip().lower()
    path = Path(given)
    text = decoded(read_bytes(path, MAX_KEY_FILE), path).strip()
    if re.fullmatch(r"[0-9a-fA-F]{64}", text):
        return text.lower()
    kind, der = _pem(path, "a public key")
    if "PRIVATE" in kind:
        raise InputError(f"{path}: is a private key, which its owner must keep; use the .pub file")
    try:
        public = serialization.load_der_public_key(der)
    except (ValueError, UnsupportedAlgorithm):
        raise InputError(f"{path}: the key is damaged") from None
    if not isinstance(public, Ed25519PublicKey):
        raise InputError(f"{path}: is not an Ed25519 key")
    return public.public_bytes_raw().hex()


def _pem(path: Path, wanted: str) -> tuple[str, bytes]:
    found = _PEM.search(decoded(read_bytes(path, MAX_KEY_FILE), path))
    try:
        if found:
            return found["kind"], base64.b64decode(found["body"])
    except ValueError:
        pass
    raise InputError(f"{path}: is not {wanted} in PEM form")
