import pytest
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from ledger.chain.keys import Key, is_signed, public_pem, read_public, sign
from ledger.disk.files import write_file
from rules.values.errors import InputError


def test_a_key_file_is_private_standard_and_never_overwritten(tmp_path):
    key, path = Key.generate(), tmp_path / "a.key"
    key.save(path)
    assert path.stat().st_mode & 0o777 == 0o600
    standard = load_pem_private_key(path.read_bytes(), None)
    assert standard.public_key().public_bytes_raw().hex() == key.public
    with pytest.raises(InputError, match="already exists"):
        Key.generate().save(path)
    with pytest.raises(InputError, match="never overwritten"):
        write_file(path, b"a report")
    assert Key.load(path).public == key.public
    assert [file.name for file in tmp_path.iterdir()] == ["a.key"]
    path.chmod(0o644)
    with pytest.raises(InputError, match="chmod 600"):
        Key.load(path)


def test_a_passphrase(tmp_path):
    key, path = Key.generate(), tmp_path / "a.key"
    key.save(path, "sésame")
    assert Key.load(path, "sésame").public == key.public
    for wrong, cause in ((None, "needs its passphrase"), ("sesame", "is wrong")):
        with pytest.raises(InputError, match=cause):
            Key.load(path, wrong)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_public_key_as_mail_delivers_it(tmp_path, encoding):
    key, path = Key.generate(), tmp_path / "a.pub"
    for text in (public_pem(key.public).decode(), key.public.upper()):
        path.write_bytes(f"\n{text}\n".replace("\n", "\r\n").encode(encoding))
        assert read_public(str(path)) == key.public


def test_a_private_key_is_not_taken_for_a_public_one(tmp_path):
    Key.generate().save(tmp_path / "a.key")
    with pytest.raises(InputError, match="is a private key"):
        read_public(str(tmp_path / "a.key"))


def test_a_signature_fits_one_domain():
    key = Key.generate()
    signature = sign(key, "statement", b"x")
    assert is_signed(key.public, "statement", b"x", signature)
    assert not is_signed(key.public, "entry", b"x", signature)
