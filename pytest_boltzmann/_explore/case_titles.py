"""The words with which `cases.py` tells a user of a gap, as in "`Post.tags` was never None or empty"."""

from collections.abc import Sequence

from .._base.keys import key_of, title_of
from .._editing.growing.expansions import Expansion
from .._model.specification.schema import Constructor, Kind
from .._model.specification.system import System

TELLING_TITLES = ("None", "empty")
"""Code most often forgets a missing value or an empty collection, so these cases are named before any others."""

# A message names at most this many cases, to fit on a line.
MAX_LISTED_TITLES = 3


def case_title(constructor: Constructor, *, is_filled: bool) -> str:
    """Names a case so that it can follow "was never": "None", "empty", "unset", "a filled list" or "an int"."""
    form = constructor.form
    if form.is_absent:
        return "unset"
    is_an_empty_collection = form.kind is Kind.COLLECTION and not is_filled
    if is_an_empty_collection:
        return "empty"
    if form.key is None or (form.kind is Kind.RECORD and isinstance(form.key[1], str)):
        # This is a part of a grammar. Its key would name only the rule, which all the alternatives share.
        if constructor.title == "empty":
            return "empty"
        return f"`{constructor.title}`"

    title = title_of(form.key[1])
    if form.kind is Kind.COLLECTION:
        return f"a filled {title}"
    if form.kind is Kind.CONSTANT:
        return title
    # A name with U mostly takes "a", as User and UUID do.
    article = "an" if title[0] in "aeioAEIO" else "a"
    return f"{article} {title}"


def listed_titles(titles: Sequence[str]) -> str:
    """Joins the titles of some cases with "or". Each comes once, and the telling ones come first."""
    distinct_titles = list(dict.fromkeys(titles))
    telling_titles = [title for title in distinct_titles if title in TELLING_TITLES]
    other_titles = [title for title in distinct_titles if title not in TELLING_TITLES]
    listed = [*telling_titles, *other_titles][:MAX_LISTED_TITLES]
    if len(distinct_titles) > MAX_LISTED_TITLES:
        listed.append("...")
    return " or ".join(listed)


def site_title(system: System, steps: Sequence[tuple[Expansion, int]], root_name: str) -> str:
    """Names the site that the steps of a route lead to, such as `Post.tags`.

    The name starts at the nearest class above the site, or at `root_name` if there are only tuples and collections.
    """
    path = ""
    for option, field in reversed(steps):
        constructor = system.constructors[option.label]
        field_name = constructor.field_names[field]
        if field_name.startswith("["):
            path = f"{field_name}{path}"
        else:
            path = f".{field_name}{path}"
        form = constructor.form
        if form.kind is Kind.RECORD and form.key is not None and form.key != key_of(tuple):
            return title_of(form.key[1]) + path
    return root_name + path
