"""Sets of numbers as sorted spans that do not touch, against their members. Only such lists are valid."""

from .cases import Span
from .judges import are_apart, holds


def union(one, other):
    merged, left, right = [], 0, 0
    while left < len(one) or right < len(other):
        if right == len(other) or (left < len(one) and one[left].start < other[right].start):
            span, left = one[left], left + 1
        else:
            span, right = other[right], right + 1
        if merged and span.start <= merged[-1].stop:
            merged.append(Span(merged[-1].start, max(merged.pop().stop, span.stop)))
        else:
            merged.append(span)
    return merged


def intersection(one, other):
    shared, left, right = [], 0, 0
    while left < len(one) and right < len(other):
        start, stop = max(one[left].start, other[right].start), min(one[left].stop, other[right].stop)
        if start < stop:
            shared.append(Span(start, stop))
        if one[left].stop < other[right].stop:
            left += 1
        else:
            right += 1
    return shared


def difference(one, other):
    kept, right = [], 0
    for span in one:
        start = span.start
        while right < len(other) and other[right].start < span.stop:
            if other[right].start > start:
                kept.append(Span(start, other[right].start))
            start = max(start, other[right].stop)
            if other[right].stop > span.stop:
                break
            right += 1
        if start < span.stop:
            kept.append(Span(start, span.stop))
    return kept


def contains(spans, number):
    low, high = 0, len(spans)
    while low < high:
        middle = (low + high) // 2
        if number < spans[middle].start:
            high = middle
        elif number >= spans[middle].stop:
            low = middle + 1
        else:
            return True
    return False


def check(case):
    one, other = case.one, case.other
    results = union(one, other), intersection(one, other), difference(one, other)
    assert all(map(are_apart, results))
    for number in {end + step for span in one + other for end in (span.start, span.stop) for step in (-1, 0)}:
        first, second = holds(one, number), holds(other, number)
        assert contains(one, number) == first
        assert [holds(each, number) for each in results] == [first or second, first and second, first and not second]
