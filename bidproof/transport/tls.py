"""Which certificate authorities a client trusts."""

import os
import ssl

import truststore

from rules.values.errors import InputError


def trusted_authorities() -> ssl.SSLContext:
    """Those that SSL_CERT_FILE and SSL_CERT_DIR name, if either is set; else the system's."""
    file, folder = (os.environ.get(name) or None for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"))
    if not (file or folder):
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # OpenSSL takes a list of folders, and looks in them only when it meets a certificate.
    if folder and not any(map(os.path.isdir, folder.split(os.pathsep))):
        raise InputError(f"SSL_CERT_DIR is {folder}, and there is no such folder")
    try:
        return ssl.create_default_context(cafile=file, capath=folder)
    except ssl.SSLError:
        raise InputError(f"SSL_CERT_FILE is {file}, which holds no PEM certificate") from None
    except OSError as error:
        reason = f"SSL_CERT_FILE is {file}, which cannot be read: {error.strerror}"
        raise InputError(reason) from None
