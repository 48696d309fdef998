"""Raised where the path to the type is not known. The survey adds it."""


class Unsupported(Exception):
    """A mistake in a type, and what to do."""

    is_endless = False


class Endless(Unsupported):
    """Reading on would never end."""

    is_endless = True


class NoGenerator(Unsupported):
    """The type is understood, but has no values that we can make. A union or a field with a default does without."""

    REMEDY = (
        "Give it a generator with register_leaf(), replace the field with register(..., fields=...), "
        "or give the field a default."
    )

    def __init__(self, title: str, reason: str = "", remedy: str = REMEDY) -> None:
        self.reason = reason
        super().__init__(f"there is no way to generate {title}{f', since {reason}' if reason else ''}. {remedy}")
