"""What the groups of targets share."""

import random
from contextlib import ExitStack

import bidproof


class Targets(ExitStack):
    """Each public method that a subclass adds is a target. Closing ends whatever they started."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    @classmethod
    def names(cls):
        return [name for name in vars(cls) if not name.startswith("_")]

    def file(self, data, name="input"):
        (path := self.folder / name).write_bytes(data)
        path.chmod(0o600)
        return path

    def attempt(self, name, seed):
        """`read`, or how it was refused. A target that is refused without an error returns how."""
        try:
            return getattr(self, name)(random.Random(seed)) or "read"
        except bidproof.BidproofError as error:
            return type(error).__name__
