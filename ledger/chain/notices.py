"""A notice under the host's signature. It stands outside the chain, and names its place in it."""

from typing import Self

from ledger.chain.keys import Key, is_signed, sign
from rules.auction.notices import Notice
from rules.values.encoding import canonical, decode
from rules.values.models import Model, Signature


class SignedNotice(Model):
    """What the host told one supplier. With the whole ledger, a false one is a proof against it."""

    notice: Notice
    signature: Signature

    @classmethod
    def of(cls, notice: Notice, host: Key) -> Self:
        """Sign a notice."""
        return cls.model_construct(notice=notice, signature=sign(host, "notice", canonical(notice)))

    @classmethod
    def read(cls, line: bytes) -> Self:
        """A signed notice from its canonical bytes. The signature is not checked yet."""
        return decode(cls, line)

    @property
    def line(self) -> bytes:
        """Its canonical bytes."""
        return canonical(self)

    def is_signed_by(self, host: str) -> bool:
        """Whether this host said it."""
        return is_signed(host, "notice", canonical(self.notice), self.signature)
