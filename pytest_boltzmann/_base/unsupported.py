"""The errors of a type that cannot be read, before it is known where in the user's hint that type stands.

Users never see these. The survey in `_inputs/analysis/` catches them, and puts the path to the type, such as
`Order.items[]`, in front of the text of an `UnsupportedTypeError`.
"""


class Unsupported(Exception):
    """A mistake in a type, and what to do."""

    is_endless = False


class Endless(Unsupported):
    """A type of which reading would never end, such as a generic that holds an ever larger instance of itself."""

    is_endless = True


class NoGenerator(Unsupported):
    """The type is understood, but has no values that we can make. A union or a field with a default does without."""

    REMEDY = (
        "Give it a generator with register_leaf(), replace the field with register(..., fields=...), "
        "or give the field a default."
    )

    def __init__(self, title: str, reason: str = "", remedy: str = REMEDY) -> None:
        self.reason = reason
        because = f", since {reason}" if reason else ""
        super().__init__(f"there is no way to generate {title}{because}. {remedy}")
