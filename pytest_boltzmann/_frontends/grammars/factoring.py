"""Finds again the optional parts and counted repetitions that Lark has multiplied out.

Lark compiles `a b? c~1..2` into four flat lists of symbols, which it calls expansions:

    a b c,   a b c c,   a c,   a c c

Their number doubles with each optional part, and each would be a constructor of its own. `factored` turns them back
into one expression. `lark_reader` calls it for each production.
"""

from .ebnf import EbnfExpression, alternation, concatenation, repetition

# One expansion: the parts that follow each other in it.
FlatExpansion = tuple[EbnfExpression, ...]


def factored(expansions: list[FlatExpansion]) -> EbnfExpression:
    """Gives an expression that matches each of the expansions in exactly one way. They must be distinct."""
    if len(expansions) == 1:
        return concatenation(expansions[0])

    longest = max(expansions, key=len)
    expression = _as_repetition(expansions, longest)
    if expression is None:
        expression = _as_product(expansions, longest)
    if expression is not None:
        return expression

    if () in expansions:
        non_empty = [expansion for expansion in expansions if expansion]
        return repetition(factored(non_empty), 0, 1)

    groups = _grouped_by_origin(expansions)
    if len(groups) == 1:
        groups = _grouped_by_first_part(expansions)
    if len(groups) == 1:
        # They all start with the same part.
        remainders = [expansion[1:] for expansion in expansions]
        return concatenation([longest[0], factored(remainders)])

    # The alternatives keep the order that they have in the grammar.
    positions = {expansion: position for position, expansion in enumerate(expansions)}
    groups.sort(key=lambda group: min(positions[expansion] for expansion in group))
    return alternation(factored(group) for group in groups)


def _as_repetition(expansions: list[FlatExpansion], longest: FlatExpansion) -> EbnfExpression | None:
    """Recognises one unit that is repeated: `a b` and `a b a b` give `(a b)~1..2`. Otherwise it gives None."""
    lengths = sorted(len(expansion) for expansion in expansions)
    unit_length = lengths[1] - lengths[0]
    if unit_length == 0:
        return None
    evenly_spaced_lengths = list(range(lengths[0], len(longest) + 1, unit_length))
    if lengths != evenly_spaced_lengths:
        return None

    unit = longest[:unit_length]
    for expansion in expansions:
        if expansion != unit * (len(expansion) // unit_length):
            return None
    least = lengths[0] // unit_length
    most = len(longest) // unit_length
    return repetition(concatenation(unit), least, most)


def _as_product(expansions: list[FlatExpansion], longest: FlatExpansion) -> EbnfExpression | None:
    """Recognises all pairings of some heads with some tails: `a c`, `a d`, `b c` and `b d` give `(a | b) (c | d)`.

    It tries each way to cut the longest expansion in two, and gives None if none works.
    """
    for cut in range(1, len(longest)):
        longest_head = longest[:cut]
        longest_tail = longest[cut:]
        tail_length = len(longest_tail)
        heads = [expansion[:-tail_length] for expansion in expansions if expansion[-tail_length:] == longest_tail]
        tails = [expansion[cut:] for expansion in expansions if expansion[:cut] == longest_head]
        if len(heads) * len(tails) != len(expansions):
            continue
        pairings = {head + tail for head in heads for tail in tails}
        if pairings == set(expansions):
            return concatenation([factored(heads), factored(tails)])
    return None


def _grouped_by_origin(expansions: list[FlatExpansion]) -> list[list[FlatExpansion]]:
    """Groups the expansions that seem to come from one alternative of the grammar.

    Each expansion of an alternative is its longest expansion with some parts left out.
    """
    groups_by_longest: dict[FlatExpansion, list[FlatExpansion]] = {}
    for expansion in sorted(expansions, key=len, reverse=True):
        for longest, group in groups_by_longest.items():
            if _is_subsequence(expansion, longest):
                group.append(expansion)
                break
        else:
            groups_by_longest[expansion] = [expansion]
    return list(groups_by_longest.values())


def _grouped_by_first_part(expansions: list[FlatExpansion]) -> list[list[FlatExpansion]]:
    groups: dict[EbnfExpression, list[FlatExpansion]] = {}
    for expansion in expansions:
        groups.setdefault(expansion[0], []).append(expansion)
    return list(groups.values())


def _is_subsequence(shorter: FlatExpansion, longer: FlatExpansion) -> bool:
    remaining = iter(longer)
    # `in` uses up the iterator as far as the match, so the next part is looked for only after it.
    return all(part in remaining for part in shorter)
