"""`Grammar`, and how its source is read."""

import importlib
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from ..._base.unsupported import Unsupported
from ..._inputs.hints.notes import Custom, FrontEnd
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.records import Recipe
from ..._model.specification.schema import Form, Kind
from ...errors import OptionError
from ..text_files import read_text, text_class
from .ebnf import ContextFree
from .parse_trees import Phrase
from .translation import Translation

# Reading and tuning a grammar of this size takes minutes.
MAX_CHARACTERS = 1_000_000
MAX_RULES = 5_000


class Grammar(FrontEnd):
    """In `Annotated` beside `str` or `bytes`, says that the text is one that a grammar accepts.

    Size counts the named rules and the tokens of the parse tree. The name of a rule or a terminal is a key for
    `weights`, `frequencies` and `overrides`.

    Example:
        Query = Annotated[str, Grammar.lark(Path("sql.lark"), start="select")]
    """

    def __init__(self, notation: str = "", source: object = None, start: str | None = None) -> None:
        if notation not in ("lark", "abnf"):
            raise OptionError("Make a Grammar with Grammar.lark(source) or Grammar.abnf(source).")
        if not isinstance(start, str | None):
            raise OptionError(f"start is the name of a rule, not {start!r}.")
        # A test may change the directory before the file is read.
        self._source = Path(source).absolute() if isinstance(source, os.PathLike) else source
        self._notation, self._start = notation, start
        self._roots: dict[type, _Text] = {}

    @classmethod
    def lark(cls, source: object, start: str | None = None) -> "Grammar":
        """`source` is the grammar's text, a `Path`, or a `lark.Lark`, which then judges what is accepted."""
        return cls("lark", source, start)

    @classmethod
    def abnf(cls, source: object, start: str | None = None) -> "Grammar":
        """`source` is ABNF as text, a `Path`, or an `abnf.Rule`. `start` defaults to the first rule."""
        return cls("abnf", source, start)

    def __repr__(self) -> str:
        return f"Grammar.{self._notation}({self._source.name if isinstance(self._source, Path) else '...'})"

    def term(self, terms: Terms, base: object) -> Term:
        cls = text_class(base, terms, "Grammar")
        if cls not in self._roots:
            self._roots[cls] = _Text(self._grammar, cls)
        return terms.custom(self._roots[cls])

    @cached_property
    def _grammar(self) -> ContextFree:
        source: Any = self._source
        path = source if isinstance(source, Path) else None
        try:
            importlib.import_module(self._notation)
        except ImportError:
            raise Unsupported(
                f"{self!r} needs the package {self._notation}. Install pytest-boltzmann[{self._notation}]."
            ) from None
        if path or isinstance(source, str):
            source = _normalised(read_text(path) if path else source)
        reader = importlib.import_module(f".{self._notation}_reader", __package__)
        try:
            grammar: ContextFree = reader.read(source, self._start, path)
        except RecursionError:
            raise Unsupported(f"{self!r} has brackets that nest too deep. Make the inner ones a rule.") from None
        except Unsupported as failure:
            raise Unsupported(f"{path or 'the grammar'}: {failure}") from None
        if len(grammar.reachable()) > MAX_RULES:
            raise Unsupported(f"{self!r} has over {MAX_RULES:,} rules and terminals, the most supported. Start lower.")
        return grammar


def _normalised(text: str) -> str:
    if len(text) > MAX_CHARACTERS:
        raise Unsupported(f"the grammar has over {MAX_CHARACTERS:,} characters, the most supported. Use a part of it.")
    if text.endswith((".lark", ".abnf")) and not any(sign in text for sign in "=\n "):
        raise Unsupported(f"a str is the text of a grammar. For a file, pass Path({text!r}).")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


class _Text(Custom):
    """The root of a parse tree, which writes it."""

    is_balanced = True

    def __init__(self, grammar: ContextFree, cls: type) -> None:
        self._grammar, self._cls = grammar, cls
        self.title, self.name = grammar.start, "Grammar"

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        form = Form(Kind.RECORD, None, self._write, self._cls, is_computed=True, is_partial=bool(self._grammar.ignored))
        return Recipe(Translation(self._grammar, terms, overrides).root_fields(), lambda _: form)

    def _write(self, tree: Any, last_gap: str = "") -> object:
        text = self._grammar.write(Phrase(None, [tree]), last_gap)
        return text if self._cls is str else self._cls(text, self._grammar.encoding)
