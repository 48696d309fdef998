"""`Grammar`, the front end that makes text from a Lark or ABNF grammar.

A `Grammar` only keeps its source at first. When a hint that holds it is read, `term` has the source read into a
`ContextFree`, once, and gives the term of a `_GrammarText`. That is a record which holds a parse tree, and whose value
is the text of that tree.
"""

import importlib
import os
from functools import cached_property
from pathlib import Path

from ..._base.unsupported import Unsupported
from ..._inputs.front_ends import FrontEnd, FrontEndHead
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.records import Recipe
from ..._model.specification.schema import Form, Kind
from ...errors import OptionError
from ..text_files import read_text, text_class
from .ebnf import ContextFree
from .parse_trees import Phrase, Token
from .translation import Translation

# The largest grammar that is taken, by the length of its source and by the productions and terminals that its start
# leads to. Reading and tuning one of this size takes minutes.
MAX_CHARACTERS = 1_000_000
MAX_NAMES = 5_000

_BYTE_ORDER_MARK = "\ufeff"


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
        if isinstance(source, os.PathLike):
            # A test may change the directory before the file is read.
            source = Path(source).absolute()
        # The notation is also the name of the package that reads it, and of our extra that installs that package.
        self._notation = notation
        self._source = source
        self._start = start
        self._roots_by_class: dict[type, _GrammarText] = {}

    @classmethod
    def lark(cls, source: object, start: str | None = None) -> "Grammar":
        """`source` is the grammar's text, a `Path`, or a `lark.Lark`, which then judges what is accepted."""
        return cls("lark", source, start)

    @classmethod
    def abnf(cls, source: object, start: str | None = None) -> "Grammar":
        """`source` is ABNF as text, a `Path`, or an `abnf.Rule`. `start` defaults to the first rule."""
        return cls("abnf", source, start)

    def __repr__(self) -> str:
        shown_source = self._source.name if isinstance(self._source, Path) else "..."
        return f"Grammar.{self._notation}({shown_source})"

    def term(self, terms: Terms, base: object) -> Term:
        cls = text_class(base, terms, "Grammar")
        if cls not in self._roots_by_class:
            self._roots_by_class[cls] = _GrammarText(self._context_free, cls)
        return terms.custom(self._roots_by_class[cls])

    @cached_property
    def _context_free(self) -> ContextFree:
        """The grammar in our own notation. Raises Unsupported if it cannot be read."""
        self._require_the_package()
        source = self._source
        path = None
        if isinstance(source, Path):
            path = source
            source = read_text(path)
        if isinstance(source, str):
            source = _normalised(source)

        try:
            grammar = self._read(source, path)
        except RecursionError:
            raise Unsupported(f"{self!r} has brackets that nest too deep. Make the inner ones a rule.") from None
        except Unsupported as failure:
            raise Unsupported(f"{path or 'the grammar'}: {failure}") from None
        if len(grammar.reachable()) > MAX_NAMES:
            raise Unsupported(f"{self!r} has over {MAX_NAMES:,} rules and terminals, the most supported. Start lower.")
        return grammar

    def _require_the_package(self) -> None:
        try:
            importlib.import_module(self._notation)
        except ImportError:
            raise Unsupported(
                f"{self!r} needs the package {self._notation}. Install pytest-boltzmann[{self._notation}]."
            ) from None

    def _read(self, source: object, path: Path | None) -> ContextFree:
        # These are imported here, since each needs a package that may not be installed.
        if self._notation == "lark":
            from .lark_reader import read_lark

            return read_lark(source, self._start, path)
        from .abnf_reader import read_abnf

        return read_abnf(source, self._start)


def _normalised(text: str) -> str:
    """Gives a grammar's text with plain line breaks and no byte order mark. It refuses what cannot be a grammar."""
    if len(text) > MAX_CHARACTERS:
        raise Unsupported(f"the grammar has over {MAX_CHARACTERS:,} characters, the most supported. Use a part of it.")
    looks_like_a_file_name = text.endswith((".lark", ".abnf")) and not any(sign in text for sign in "=\n ")
    if looks_like_a_file_name:
        raise Unsupported(f"a str is the text of a grammar. For a file, pass Path({text!r}).")
    return text.removeprefix(_BYTE_ORDER_MARK).replace("\r\n", "\n").replace("\r", "\n")


class _GrammarText(FrontEndHead):
    """The record at the root of each value. It holds a parse tree, and its value is the text of that tree."""

    is_balanced = True

    def __init__(self, grammar: ContextFree, cls: type) -> None:
        """`cls` is the class of the text, such as `str` or `bytes`."""
        self._grammar = grammar
        self._cls = cls
        self.title = grammar.start
        self.name = "Grammar"

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        form = Form(
            Kind.RECORD,
            key=None,
            make=self._write,
            instance_of=self._cls,
            is_computed=True,
            # Ignored text may stand between any two tokens, and only some of that is generated.
            is_partial=bool(self._grammar.ignored),
        )
        fields = Translation(self._grammar, terms, overrides).root_fields()
        return Recipe(fields, lambda _: form)

    def _write(self, tree: Phrase | Token, last_gap: str = "") -> object:
        # The tree is wrapped, since it is a bare token if the start is overridden.
        text = self._grammar.write(Phrase(None, [tree]), last_gap)
        if self._cls is str:
            return text
        return self._cls(text, self._grammar.encoding)
