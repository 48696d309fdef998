"""Makes terms of a grammar, so that the core generates its parse trees as it does the values of any type.

- A production is a union of its right sides. Each of those is a record of size 1, whose value is a `Phrase`.
- A terminal is a record of size 1, whose value is a `Token`. Its fields are its gap and its text, as far as those vary.
  A production that the user has overridden is treated as a terminal.
- Within a right side, an alternation or an optional part is a union, any other repetition is a collection, and a group
  in brackets is a record. These have no key, and so add nothing to the size.

The titles that are given here are also the names that saved failures hold, so they must not change.
"""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

from ..._base import notices
from ..._base.constraints import Constraint, Demands
from ..._base.keys import key_of_name, shortened
from ..._base.unsupported import Unsupported
from ..._inputs.front_ends import FrontEndHead
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.records import Field, Recipe
from ..._leaves.contract import Leaf
from ..._model.specification.leaf_forms import leaf_form
from ..._model.specification.schema import Form, Kind
from .ebnf import (
    EMPTY,
    IMPOSSIBLE,
    Alternation,
    Concatenation,
    ContextFree,
    EbnfExpression,
    GrammarSymbol,
    Repetition,
    Terminal,
    concatenated_parts,
    productive_names,
    restricted,
)
from .parse_trees import Phrase, Token, write_without_gaps
from .token_leaves import GapText, TokenText


class _UnionHead(FrontEndHead):
    """The head of a term that is a union. Its members are made only when asked for, since it may hold itself."""

    def __init__(self, title: str, make_members: Callable[[], list[Term]]) -> None:
        self.title = title
        self.name = title
        self._make_members = make_members

    def members(self, terms: Terms, constraints: tuple[Constraint, ...]) -> list[Term]:
        return self._make_members()


class _FormHead(FrontEndHead):
    """The head of a term that has one form: a record, a collection or a leaf."""

    def __init__(self, title: str, form: Form, fields: list[Field]) -> None:
        self.title = title
        self.name = title
        self._form = form
        self._fields = fields

    def leaf(self, demands: Demands, where: str) -> Form | None:
        return self._form if self._form.leaf else None

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        return Recipe(self._fields, lambda _: self._form)


class Translation:
    """The terms of one grammar under one set of overrides. `root_fields` is the way in.

    Making it checks that the grammar has a text at all, and raises Unsupported if not.
    """

    def __init__(self, grammar: ContextFree, terms: Terms, overrides: Overrides) -> None:
        self._grammar = grammar
        self._terms = terms
        self._terms_by_expression: dict[EbnfExpression, Term] = {}

        # The term that gives the text of each production or terminal that the user has overridden.
        self._overridden: dict[str, Term] = {}
        for name in grammar.reachable():
            override = overrides.of_name(self._key_of(name), terms)
            if override:
                self._overridden[name] = override

        names = grammar.reachable(without=self._overridden)
        terminals = {name: grammar.terminals[name] for name in names if name in grammar.terminals}
        self._leaves: dict[str, TokenText] = {}
        for name, terminal in terminals.items():
            if terminal.pattern:
                leaf = TokenText(terminal.pattern, grammar.alphabet, terminal.text, terminal.reserved_words)
                self._leaves[name] = leaf
        self._usable_names = self._find_usable_names(names, terminals)

    def root_fields(self) -> list[Field]:
        """Gives the fields of a whole text: the start, and the gap after the last token if gaps are drawn."""
        start = self._field(GrammarSymbol(self._grammar.start))
        return [start, *self._gap_fields]

    def _key_of(self, name: str) -> str:
        """Gives what the user's options call a production or a terminal."""
        if name in self._grammar.productions:
            return self._grammar.productions[name].key
        return name

    def _find_usable_names(self, names: list[str], terminals: Mapping[str, Terminal]) -> set[str]:
        """Gives those of the names for which a text can be made, and tells the user why others are left out."""
        grammar = self._grammar
        productions = {name: grammar.productions[name] for name in names if name in grammar.productions}
        token_names = {*terminals, *self._overridden}

        finite_names = productive_names(productions, token_names)
        endless_names = [name for name in names if name not in finite_names]
        if endless_names:
            # The one furthest from the start is the likeliest cause.
            raise Unsupported(
                f"the rule {endless_names[-1]} has no finite text, since each of its alternatives leads back into a "
                "cycle. Add an alternative that ends it."
            )

        reasons = self._reasons_for_no_text(terminals)
        usable_names = productive_names(productions, token_names - reasons.keys())
        if grammar.start not in usable_names:
            raise Unsupported(f"{grammar.start} has no text: {'; '.join(reasons.values())}.")
        for reason in reasons.values():
            notices.tell(f"{grammar.start}: some alternatives are left out, since {reason}")
        return usable_names

    def _reasons_for_no_text(self, terminals: Mapping[str, Terminal]) -> dict[str, str]:
        """Gives a message for each terminal that needs an override and has none."""
        reasons = {name: terminal.why_no_text for name, terminal in terminals.items() if terminal.why_no_text}
        for name, leaf in self._leaves.items():
            if leaf.first is None:
                reasons[name] = f"no text was found for the pattern of {name}. Give it with overrides={{{name!r}: ...}}"
        return {name: reason for name, reason in reasons.items() if name not in self._overridden}

    @cached_property
    def _gap_fields(self) -> list[Field]:
        """The one field for a gap, or none. Gaps are drawn only under `explore`, and only if some text is ignored."""
        if not self._terms.explores:
            return []
        leaves = [TokenText(pattern, self._grammar.alphabet) for pattern in self._grammar.ignored]
        usable_leaves = [leaf for leaf in leaves if leaf.first is not None]
        if not usable_leaves:
            return []
        return [self._leaf_field("gap", GapText(usable_leaves))]

    def _leaf_field(self, title: str, leaf: Leaf) -> Field:
        # Without a key, the leaf adds nothing to the size of its token.
        form = leaf_form(leaf, title, str)._replace(key=None)
        return Field(title, self._terms.custom(_FormHead(title, form, fields=[])))

    def _field(self, expression: EbnfExpression) -> Field:
        return Field(shortened(str(expression)), self._term(expression))

    def _fields_of_parts(self, expression: EbnfExpression) -> list[Field]:
        return [self._field(part) for part in concatenated_parts(expression)]

    def _term(self, expression: EbnfExpression) -> Term:
        if expression not in self._terms_by_expression:
            self._terms_by_expression[expression] = self._terms.custom(self._head(expression))
        return self._terms_by_expression[expression]

    def _head(self, expression: EbnfExpression) -> FrontEndHead:
        title = str(expression)
        match expression:
            case GrammarSymbol(name) if name in self._overridden or name in self._grammar.terminals:
                return self._token_head(name)
            case GrammarSymbol(name):
                return _UnionHead(title, lambda: self._right_side_terms(name))
            case Alternation(parts):
                return _UnionHead(title, lambda: [self._term(part) for part in parts])
            case Repetition(element, least=0, most=1):
                return _UnionHead(title, lambda: [self._term(EMPTY), self._term(element)])
            case Repetition(element, least, most):
                form = Form(
                    Kind.COLLECTION,
                    key=None,
                    make=partial(Phrase, None),
                    instance_of=Phrase,
                    min_length=least,
                    max_length=most,
                )
                return _FormHead(title, form, [self._field(element)])
        # What is left is a concatenation.
        if expression == EMPTY:
            title = "empty"
        form = Form(Kind.RECORD, key=None, make=lambda *parts: Phrase(None, parts), instance_of=Phrase)
        return _FormHead(title, form, self._fields_of_parts(expression))

    def _right_side_terms(self, name: str) -> list[Term]:
        """Gives a record for each right side of a production that has a text."""
        production = self._grammar.productions[name]
        make = _phrase_maker(name, production.accepts)
        records = []
        for right_side in production.right_sides:
            expression = restricted(right_side.expression, self._usable_names)
            if expression == IMPOSSIBLE:
                continue
            family = key_of_name(right_side.alias) if right_side.alias else None
            form = Form(Kind.RECORD, key=key_of_name(production.key), make=make, instance_of=Phrase, family=family)
            title = f"{name}: {_without_outer_brackets(expression)}"
            records.append(self._terms.custom(_FormHead(title, form, self._fields_of_parts(expression))))
        return records

    def _token_head(self, name: str) -> FrontEndHead:
        """Gives the record of a terminal or of an overridden production.

        Its `make` is `Token(symbol, gap, text)`, with each argument filled in for which there is no field.
        """
        make: Callable[..., Token]
        if self._gap_fields:
            make = partial(Token, name)
        else:
            make = partial(Token, name, "")

        if name in self._overridden:
            text_fields = [Field("text", self._overridden[name], is_asked_for=True)]
            make = partial(self._token_from_override, make, name)
            # Nothing is known of the length of an override's text, so it counts as one character.
            least_length = 1
        elif name in self._leaves:
            leaf = self._leaves[name]
            text_fields = [self._leaf_field(f"text of {name}", leaf)]
            least_length = len(leaf.first or "")
        else:
            fixed_text = self._grammar.terminals[name].text or ""
            text_fields = []
            make = partial(make, text=fixed_text)
            least_length = len(fixed_text)

        key = key_of_name(self._key_of(name))
        form = Form(Kind.RECORD, key=key, make=make, instance_of=Token, characters=least_length)
        return _FormHead(name, form, self._gap_fields + text_fields)

    def _token_from_override(self, make_token: Callable[..., Token], name: str, *field_values: Any) -> Token:
        """Makes a token from the value of an override. Raises ValueError if its terminal does not take that text."""
        *gap_if_any, value = field_values
        if isinstance(value, bytes | bytearray):
            text = value.decode(self._grammar.encoding)
        else:
            text = str(value)
        terminal = self._grammar.terminals.get(name)
        if terminal and not _may_have_the_text(terminal, text):
            raise ValueError(f"its override gave {shortened(repr(text))}, which the grammar does not take for {name}")
        return make_token(*gap_if_any, text)


def _phrase_maker(name: str, accepts: Callable[[str], bool] | None) -> Callable[..., Phrase]:
    """Gives the function that makes a production's phrase from its parts, and checks its text if there is a check."""
    if accepts is None:
        return lambda *parts: Phrase(name, parts)

    def make_and_check(*parts: Phrase | Token) -> Phrase:
        phrase = Phrase(name, parts)
        if not accepts(write_without_gaps(phrase)):
            raise ValueError(f"the parser does not take this text for {name}")
        return phrase

    return make_and_check


def _without_outer_brackets(expression: EbnfExpression) -> str:
    if isinstance(expression, Concatenation):
        return str(expression)[1:-1]
    return str(expression)


def _may_have_the_text(terminal: Terminal, text: str) -> bool:
    if terminal.why_no_text:
        # The grammar does not say what its texts are, so the override is trusted.
        return True
    if terminal.pattern:
        return terminal.pattern.fullmatch(text) is not None
    return text == terminal.text
