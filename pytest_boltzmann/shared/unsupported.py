"""Failures raised where the path to the type is not known. The survey adds it."""


class Unsupported(Exception):
    """Why a type cannot be read, and what to do."""


class NoGenerator(Unsupported):
    """The type is understood, but has no values that we can make. A field with a default may do without."""

    def __init__(self, title: str, reason: str = "") -> None:
        super().__init__(
            f"there is no way to generate {title}{f', since {reason}' if reason else ''}. "
            "Give it a generator with register_leaf(), replace the field with register(..., fields=...), "
            "or give the field a default."
        )
