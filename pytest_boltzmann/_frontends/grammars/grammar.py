"""`Grammar`, the front end that makes text from a grammar in one of two notations: Lark's or ABNF.

A `Grammar` only keeps its source at first. The work starts when the engine meets it in a hint and calls `term`:

1. `read_lark` or `read_abnf` turns the source into a `ContextFree`, which is the same for every notation.
2. `Translation` makes terms of that, whose values are parse trees, with a `Phrase` at each inner node and a `Token` at
   each tip.
3. `_GrammarText` is the record around a whole tree. Building it writes the tree out as text.

A new notation needs a class method, a branch in `_read`, its name in `__init__` and `_refuse_a_file_name`, and an extra
in pyproject.toml. If its parser rejects some texts that the productions allow, its `ContextFree` must refuse those, in
`ContextFree.write` or in `Production.accepts`.

Messages and public docstrings say "rule" for a production, as users do.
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

# Reading and tuning a grammar at either of these limits takes minutes.
# How long a grammar's text may be.
MAX_CHARACTERS = 1_000_000
# How many productions and terminals the start may lead to, together.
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
        # The defaults only let `Grammar()` and `Grammar(text)` reach this advice. `source` is checked when it is read.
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
        # Heads are compared by identity, so each is kept, to give the same term whenever this object is met again.
        self._heads_by_text_type: dict[type, _GrammarText] = {}

    @classmethod
    def lark(cls, source: object, start: str | None = None) -> "Grammar":
        """`source` is the grammar's text, a `Path`, or a `lark.Lark`.

        Every text is one that the parser accepts: your `lark.Lark`, or else one with Lark's default options. `start`
        defaults to the first start of your `lark.Lark`, or else to the rule named "start".
        """
        return cls("lark", source, start)

    @classmethod
    def abnf(cls, source: object, start: str | None = None) -> "Grammar":
        """`source` is ABNF as text, a `Path`, or an `abnf.Rule`.

        `start` defaults to the first rule of the text, or to the `abnf.Rule` itself.
        """
        return cls("abnf", source, start)

    def __repr__(self) -> str:
        shown_source = self._source.name if isinstance(self._source, Path) else "..."
        return f"Grammar.{self._notation}({shown_source})"

    def term(self, terms: Terms, base: object) -> Term:
        """Gives the term of the texts. `base` is the type beside it in `Annotated`: `str`, `bytes` or `bytearray`."""
        text_type = text_class(base, terms, "Grammar")
        if text_type not in self._heads_by_text_type:
            self._heads_by_text_type[text_type] = _GrammarText(self._context_free, text_type)
        return terms.custom(self._heads_by_text_type[text_type])

    @cached_property
    def _context_free(self) -> ContextFree:
        """The productions and terminals of the source. Raises Unsupported if it cannot be read."""
        self._require_the_package()
        source = self._source
        path = None
        if isinstance(source, Path):
            path = source
            source = read_text(path)
        if isinstance(source, str):
            _refuse_a_long_text(source)
            _refuse_a_file_name(source)
            source = _normalised(source)

        try:
            grammar = self._read(source, path)
        except RecursionError:
            # Reading recurses into each pair of brackets, so those are taken to be the cause.
            raise Unsupported(f"{self!r} has brackets that nest too deep. Make the inner ones a rule.") from None
        except Unsupported as failure:
            raise Unsupported(f"{path or 'the grammar'}: {failure}") from None
        if len(grammar.reachable()) > MAX_NAMES:
            # To "start lower" is to pass a `start` that leads to less of the grammar.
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
        """Reads a grammar's text, or an object of the notation's package. `path` is the file of the text, if any."""
        # These are imported here, since each needs a package that may not be installed.
        if self._notation == "lark":
            from .lark_reader import read_lark

            # Lark needs the path to find the files of a relative `%import`.
            return read_lark(source, self._start, path)
        from .abnf_reader import read_abnf

        return read_abnf(source, self._start)


def _refuse_a_long_text(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise Unsupported(f"the grammar has over {MAX_CHARACTERS:,} characters, the most supported. Use a part of it.")


def _refuse_a_file_name(text: str) -> None:
    """Raises Unsupported if the user seems to have passed "sql.lark" for `Path("sql.lark")`."""
    # A grammar may end like a file name too, in a comment. It nearly always has a blank, a line break or ABNF's "=".
    looks_like_a_grammar = any(sign in text for sign in "=\n ")
    if text.endswith((".lark", ".abnf")) and not looks_like_a_grammar:
        raise Unsupported(f"a str is the text of a grammar. For a file, pass Path({text!r}).")


def _normalised(text: str) -> str:
    """Gives a grammar's text with plain line breaks and no byte order mark."""
    return text.removeprefix(_BYTE_ORDER_MARK).replace("\r\n", "\n").replace("\r", "\n")


class _GrammarText(FrontEndHead):
    """The head of a grammar's term: a record that holds a parse tree, and whose value is the text of that tree.

    A *gap* is text that the grammar ignores, such as blanks or a comment. Each token holds the gap before it. Where
    gaps are drawn, which is only under `explore`, this record has a second field for the gap after the last token.
    """

    # Saved failures call it this, so it must not change.
    name = "Grammar"
    # The option `balanced` is on by default, so tuning lifts the productions that would seldom turn up.
    is_balanced = True

    def __init__(self, grammar: ContextFree, text_type: type) -> None:
        """`text_type` is `str`, `bytes` or `bytearray`, and never a subclass."""
        self._grammar = grammar
        self._text_type = text_type
        # Messages call it by the name of the start.
        self.title = grammar.start

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        form = Form(
            Kind.RECORD,
            # Without a key, the record adds nothing to the size of the tree.
            key=None,
            make=self._write,
            instance_of=self._text_type,
            # A text cannot be taken apart into its tree again.
            is_computed=True,
            # Only some of the possible gaps are generated, so `explore` must not claim to have tried every text.
            is_partial=bool(self._grammar.ignored),
        )
        fields = Translation(self._grammar, terms, overrides).root_fields()
        return Recipe(fields, lambda generated_fields: form)

    def _write(self, tree: Phrase | Token, last_gap: str = "") -> object:
        """Makes the record's value from its fields. A text that Lark would misread raises a refusal."""
        # `write` takes a phrase, but the tree is a single token if `overrides` gives the text of the start production.
        whole = Phrase(production=None, parts=[tree])
        text = self._grammar.write(whole, last_gap)
        if self._text_type is str:
            return text
        return self._text_type(text, self._grammar.encoding)
