"""The errors that people see. Each has a message that says what to do about it."""


class BidproofError(Exception):
    """The root of every error that bidproof raises on purpose."""


class InputError(BidproofError):
    """A file, argument or message cannot be used at all."""


class RefusedError(BidproofError):
    """Something well formed fails a check: a statement, a ledger entry or a proof.

    `code` is stable and meant for programs; `reason` is meant for people.
    """

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(code, reason)
        self.code = code
        self.reason = reason

    def __str__(self) -> str:
        return self.reason


class UnavailableError(BidproofError):
    """The store or server did not answer. Sending the same statement again is safe."""


def require(condition: object, code: str, reason: str) -> None:
    """Refuse unless the condition holds."""
    if not condition:
        raise RefusedError(code, reason)
