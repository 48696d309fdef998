"""Finds the options and counted repeats again that Lark has multiplied out into plain alternatives."""

from .ebnf import Expression, choice, repeat, sequence

Row = tuple[Expression, ...]


def factored(rows: list[Row]) -> Expression:
    """Gives an expression that has each of the distinct rows in exactly one way."""
    if len(rows) == 1:
        return sequence(rows[0])
    longest = max(rows, key=len)
    if found := _as_repeat(rows, longest) or _as_product(rows, longest):
        return found
    if () in rows:
        return repeat(factored([row for row in rows if row]), 0, 1)
    # All the copies of one alternative are parts of its longest copy.
    groups: dict[Row, list[Row]] = {}
    for row in sorted(rows, key=len, reverse=True):
        groups.setdefault(next((each for each in groups if _is_part_of(row, each)), row), []).append(row)
    if len(groups) == 1:
        groups = {}
        for row in rows:
            groups.setdefault(row[:1], []).append(row)
    if len(groups) == 1:
        return sequence([longest[0], factored([row[1:] for row in rows])])
    order = {row: rank for rank, row in enumerate(rows)}
    return choice(map(factored, sorted(groups.values(), key=lambda group: min(map(order.__getitem__, group)))))


def _as_repeat(rows: list[Row], longest: Row) -> Expression | None:
    lengths = sorted(map(len, rows))
    width = lengths[1] - lengths[0]
    if not width or lengths != list(range(lengths[0], len(longest) + 1, width)):
        return None
    if any(row != longest[:width] * (len(row) // width) for row in rows):
        return None
    return repeat(sequence(longest[:width]), lengths[0] // width, len(longest) // width)


def _as_product(rows: list[Row], longest: Row) -> Expression | None:
    for cut in range(1, len(longest)):
        head, tail = longest[:cut], longest[cut:]
        heads = [row[: -len(tail)] for row in rows if row[-len(tail) :] == tail]
        tails = [row[cut:] for row in rows if row[:cut] == head]
        if len(heads) * len(tails) == len(rows) and {one + other for one in heads for other in tails} == set(rows):
            return sequence([factored(heads), factored(tails)])
    return None


def _is_part_of(row: Row, whole: Row) -> bool:
    left = iter(whole)
    return all(each in left for each in row)
