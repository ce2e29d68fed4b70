"""How browsers reach a server: its certificate, its public address, and who is left out."""

import ipaddress
import ssl
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, NoReturn
from urllib.parse import urlsplit

from cryptography import x509

from ledger.disk.files import read_bytes
from rules.values.errors import InputError

_LARGEST_FILE = 2**20
_HTTPS = "--tls-certificate and --tls-key"


class Tls(NamedTuple):
    """A certificate and its key, which belong together."""

    certificate: Path
    key: Path
    name: str | None
    """The first machine that the certificate is for."""


def checked_tls(certificate: Path | None, key: Path | None) -> Tls | None:
    """Refuse what could not be served, before anything is started."""
    if certificate is None or key is None:
        if certificate or key:
            raise InputError(f"{_HTTPS} go together: give both")
        return None
    try:
        first = x509.load_pem_x509_certificates(read_bytes(certificate, _LARGEST_FILE))[0]
    except (ValueError, x509.InvalidVersion):
        raise InputError(f"{certificate}: is not a certificate in PEM form") from None
    if b"PRIVATE KEY-----" not in read_bytes(key, _LARGEST_FILE):
        raise InputError(f"{key}: is not a private key in PEM form")

    def locked() -> NoReturn:
        raise InputError(f"{key}: has a passphrase, and the server needs a copy without one")

    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, locked)
    except ssl.SSLError as error:
        raise InputError(f"{key}: cannot be used with {certificate}: {_cause(error)}") from None
    names: list[object] = []
    unreadable = x509.DuplicateExtension, x509.UnsupportedGeneralNameType, ValueError
    with suppress(x509.ExtensionNotFound, *unreadable):
        given = first.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        names += given.get_values_for_type(x509.DNSName)
        names += given.get_values_for_type(x509.IPAddress)
    return Tls(certificate, key, next((str(one) for one in names if "*" not in str(one)), None))


def checked_url(url: str | None) -> str | None:
    """The address that users are given, without a slash at its end."""
    if url is None:
        return None
    with suppress(ValueError):
        parts = urlsplit(url)
        plain = not set(url) & set("#?@ ") and url.isprintable() and parts.port != 0
        if plain and parts.scheme in ("http", "https") and parts.hostname:
            return parts.geturl().rstrip("/")
    raise InputError(f"--url: {url!r} is not an address such as https://tenders.example")


def address_for_links(listening: str, tls: Tls | None) -> str:
    """The best guess, where the operator gives no `--url`."""
    parts = urlsplit(listening)
    anywhere = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}
    name = (tls and tls.name) or anywhere.get(parts.hostname or "", parts.hostname or "")
    return f"{parts.scheme}://{f'[{name}]' if ':' in name else name}:{parts.port}"


def who_is_left_out(listening: str, url: str | None) -> str | None:
    """One line for the operator, unless browsers elsewhere can use the server."""
    parts = urlsplit(url or listening)
    if _is_local(parts.hostname or ""):
        return (
            "Only this machine can reach the server. "
            f"For suppliers elsewhere, give --address 0.0.0.0 with {_HTTPS}."
        )
    if parts.scheme == "http":
        return f"Browsers on other machines cannot sign over plain HTTP. Give {_HTTPS}."
    return None


def _is_local(name: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(name).is_loopback
    return name == "localhost"


def _cause(error: ssl.SSLError) -> str:
    if error.reason in ("KEY_VALUES_MISMATCH", "KEY_TYPE_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
        return "it is not that certificate's key"
    return (error.reason or "it is damaged").lower().replace("_", " ")
