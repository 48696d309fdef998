"""Makes terms of a grammar. A rule's alternative and a token are records of size 1; groups and repeats have no size."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

from ..._base import notices
from ..._base.constraints import Constraint, Demands
from ..._base.keys import key_of_name, shortened
from ..._base.unsupported import Unsupported
from ..._inputs.hints.notes import Custom
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.records import Field, Recipe
from ..._leaves.leaf import Leaf
from ..._model.specification.leaf_forms import leaf_form
from ..._model.specification.schema import Form, Kind
from . import ebnf
from .ebnf import Alternative, ContextFree, Expression
from .parse_trees import Phrase, Token, joined
from .token_leaves import Gap, TokenText


class _Union(Custom):
    def __init__(self, title: str, members: Callable[[], list[Term]]) -> None:
        self.title, self.name, self._members = title, title, members

    def members(self, terms: Terms, constraints: tuple[Constraint, ...]) -> list[Term]:
        return self._members()


class _Constructor(Custom):
    def __init__(self, title: str, form: Form, fields: list[Field]) -> None:
        self.title, self.name, self._form, self._fields = title, title, form, fields

    def leaf(self, demands: Demands, where: str) -> Form | None:
        return self._form if self._form.leaf else None

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        return Recipe(self._fields, lambda _: self._form)


class Translation:
    def __init__(self, grammar: ContextFree, terms: Terms, overrides: Overrides) -> None:
        self._grammar, self._terms = grammar, terms
        keys = {name: grammar.rules[name].key if name in grammar.rules else name for name in grammar.reachable()}
        self._overridden = {name: term for name, key in keys.items() if (term := overrides.of_name(key, terms))}
        self._keys = keys
        used = grammar.reachable(without=self._overridden)
        terminals = {name: grammar.terminals[name] for name in used if name in grammar.terminals}
        self._leaves = {
            name: TokenText(each.pattern, grammar.alphabet, each.text, each.avoids)
            for name, each in terminals.items()
            if each.pattern
        }
        self._possible = self._possible_among(used, terminals)
        self._made: dict[Expression, Term] = {}

    def _possible_among(self, used: list[str], terminals: Mapping[str, ebnf.Terminal]) -> set[str]:
        grammar, given = self._grammar, {*terminals, *self._overridden}
        rules = {name: grammar.rules[name] for name in used if name in grammar.rules}
        finite = ebnf.productive(rules, given)
        if endless := [name for name in used if name not in finite]:
            raise Unsupported(
                f"the rule {endless[-1]} has no finite text, since each of its alternatives leads back into a cycle. "
                "Add an alternative that ends it."
            )
        lacks = {name: each.lack for name, each in terminals.items() if each.lack}
        for name in (name for name, leaf in self._leaves.items() if leaf.first is None):
            lacks[name] = f"no text was found for the pattern of {name}. Give it with overrides={{{name!r}: ...}}"
        lacks = {name: lack for name, lack in lacks.items() if name not in self._overridden}
        possible = ebnf.productive(rules, given - lacks.keys())
        if grammar.start not in possible:
            raise Unsupported(f"{grammar.start} has no text: {'; '.join(lacks.values())}.")
        for lack in lacks.values():
            notices.tell(f"{grammar.start}: some alternatives are left out, since {lack}")
        return possible

    def root_fields(self) -> list[Field]:
        """Gives the start, and the gap after the last token."""
        return [*self._fields(ebnf.Symbol(self._grammar.start)), *self._gap]

    @cached_property
    def _gap(self) -> list[Field]:
        """Only `explore` varies what is ignored."""
        patterns = self._grammar.ignored if self._terms.explores else ()
        ignored = [leaf for each in patterns if (leaf := TokenText(each, self._grammar.alphabet)).first is not None]
        return [self._leaf_field("gap", Gap(ignored))] if ignored else []

    def _leaf_field(self, title: str, leaf: Leaf) -> Field:
        form = leaf_form(leaf, title, str)._replace(key=None)
        return Field(title, self._terms.custom(_Constructor(title, form, [])))

    def _fields(self, expression: Expression) -> list[Field]:
        parts = expression.parts if isinstance(expression, ebnf.Sequence) else [expression]
        return [Field(shortened(str(each)), self._term(each)) for each in parts]

    def _term(self, expression: Expression) -> Term:
        if expression not in self._made:
            self._made[expression] = self._terms.custom(self._head(expression))
        return self._made[expression]

    def _head(self, expression: Expression) -> Custom:
        title = str(expression)
        match expression:
            case ebnf.Symbol(name) if name in self._overridden or name in self._grammar.terminals:
                return self._token(name)
            case ebnf.Symbol(name):
                # The members are made later, since a rule may hold itself.
                return _Union(title, partial(self._alternatives, name))
            case ebnf.Choice(parts):
                return _Union(title, lambda: list(map(self._term, parts)))
            case ebnf.Repeat(element, 0, 1):
                return _Union(title, lambda: [self._term(ebnf.EMPTY), self._term(element)])
            case ebnf.Repeat(element, least, most):
                form = Form(Kind.COLLECTION, None, partial(Phrase, None), Phrase, min_length=least, max_length=most)
                return _Constructor(title, form, [Field(shortened(str(element)), self._term(element))])
        form = Form(Kind.RECORD, None, lambda *parts: Phrase(None, parts), Phrase)
        return _Constructor("empty" if expression == ebnf.EMPTY else title, form, self._fields(expression))

    def _alternatives(self, name: str) -> list[Term]:
        rule = self._grammar.rules[name]
        possible = (Alternative(ebnf.restricted(each, self._possible), alias) for each, alias in rule.alternatives)

        def checked(*parts: Any) -> Phrase:
            if rule.accepts and not rule.accepts(joined(Phrase(name, parts))):
                raise ValueError(f"the parser does not take this text for {name}")
            return Phrase(name, parts)

        make = checked if rule.accepts else lambda *parts: Phrase(name, parts)
        terms = []
        for expression, alias in (each for each in possible if each.expression != ebnf.IMPOSSIBLE):
            form = Form(Kind.RECORD, key_of_name(rule.key), make, Phrase, family=key_of_name(alias) if alias else None)
            spelling = str(expression)[1:-1] if isinstance(expression, ebnf.Sequence) else expression
            terms.append(self._terms.custom(_Constructor(f"{name}: {spelling}", form, self._fields(expression))))
        return terms

    def _token(self, name: str) -> Custom:
        # Without a field for it, the gap is empty.
        make: Callable[..., Token] = partial(Token, name) if self._gap else partial(Token, name, "")
        # Nothing is known of the length of an override's text, so it counts as one character.
        shortest = "?"
        if name in self._overridden:
            fields = [Field("text", self._overridden[name], is_asked_for=True)]
            make = partial(self._from_override, make, name)
        elif name in self._leaves:
            fields = [self._leaf_field(f"text of {name}", self._leaves[name])]
            shortest = self._leaves[name].first or ""
        else:
            shortest = self._grammar.terminals[name].text or ""
            fields, make = [], partial(make, text=shortest)
        form = Form(Kind.RECORD, key_of_name(self._keys[name]), make, Token, characters=len(shortest))
        return _Constructor(name, form, self._gap + fields)

    def _from_override(self, make: Callable[..., Token], name: str, *values: Any) -> Token:
        *gap, value = values
        text = value.decode(self._grammar.encoding) if isinstance(value, bytes | bytearray) else str(value)
        terminal = self._grammar.terminals.get(name)
        if terminal and not terminal.lack:
            fits = terminal.pattern.fullmatch(text) if terminal.pattern else text == terminal.text
            if not fits:
                raise ValueError(
                    f"its override gave {shortened(repr(text))}, which the grammar does not take for {name}"
                )
        return make(*gap, text)
