"""Graph walks that do not recurse. (scipy has them too, but a warm start cannot afford its import.)"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

N = TypeVar("N")


def components(successors: Sequence[Sequence[int]]) -> list[list[int]]:
    """Strongly connected components, each after all that it reaches (Tarjan's algorithm)."""
    count = len(successors)
    entered = [0] * count
    lowest = [0] * count
    unassigned: list[int] = []
    found: list[list[int]] = []
    clock = 0
    for start in range(count):
        path = [] if entered[start] else [(start, iter(successors[start]))]
        while path:
            node, pending = path[-1]
            if not entered[node]:
                entered[node] = lowest[node] = clock = clock + 1
                unassigned.append(node)
            for successor in pending:
                if not entered[successor]:
                    path.append((successor, iter(successors[successor])))
                    break
                lowest[node] = min(lowest[node], lowest[successor])
            else:
                path.pop()
                if lowest[node] < entered[node]:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[node])
                    continue
                component = [unassigned.pop()]
                while component[-1] != node:
                    component.append(unassigned.pop())
                for member in component:
                    lowest[member] = count + 1
                found.append(component)
    return found


def is_cyclic(component: Sequence[int], successors: Sequence[Sequence[int]]) -> bool:
    return len(component) > 1 or component[0] in successors[component[0]]


def find_cycle(successors: Sequence[Sequence[int]]) -> list[int] | None:
    for component in components(successors):
        if is_cyclic(component, successors):
            members = set(component)
            visited: dict[int, int] = {}
            node = min(component)
            while node not in visited:
                visited[node] = len(visited)
                node = next(successor for successor in successors[node] if successor in members)
            return list(visited)[visited[node] :]
    return None


def reachable_from(starts: Iterable[N], successors: Callable[[N], Iterable[N]]) -> list[N]:
    """In breadth-first order, `starts` first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found
