"""Reads a grammar in ABNF (RFC 5234 and 7405). `Grammar` calls this.

The source is either text, which `abnf_text.py` reads, or a `Rule` object of the package `abnf`, which
`abnf_objects.py` reads.
"""

from typing import Any, cast

from abnf import parser as abnf

from ..._base.options import closest
from ..._base.unsupported import Unsupported
from .abnf_objects import AbnfObjectReader
from .abnf_text import AbnfTextReader
from .ebnf import ContextFree


def read_abnf(source: object, start: str | None) -> ContextFree:
    """Reads what `start` leads to. Without a start, it begins at the text's first rule, or at the `Rule` itself."""
    if isinstance(source, str):
        return AbnfTextReader(source).read(start)
    if not isinstance(source, abnf.Rule):
        raise Unsupported(f"Grammar.abnf takes text, a Path or an abnf.Rule, not {type(source).__name__}.")
    if not start:
        return AbnfObjectReader().read(source)

    # In the package `abnf`, the rules of one grammar are the instances of one subclass of `Rule`.
    start_rule = type(source).get(start)
    if start_rule is None:
        names = [rule.name for rule in cast(Any, source).rules()]
        raise Unsupported(f"there is no rule {start}. {closest(start, names)}")
    return AbnfObjectReader().read(start_rule)
