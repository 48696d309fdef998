"""Walks over directed graphs. None of them recurses, since a type may be nested more deeply than Python's stack allows.

A graph's vertices are numbered from 0, and `successors[vertex]` lists those that its edges lead to.
scipy has these algorithms too, but a run that finds its tuning in the cache cannot afford to import it.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Vertex = TypeVar("Vertex")


def components(successors: Sequence[Sequence[int]]) -> list[list[int]]:
    """Finds the strongly connected components: the largest groups of vertices that all reach each other.

    Each component comes after all those that it reaches. For the edges 0 -> 1, 1 -> 0 and 1 -> 2, they are
    `[[2], [1, 0]]`. This is Tarjan's algorithm, a depth-first walk.
    """
    count = len(successors)
    # When each vertex was entered, counting from 1. It is 0 until then.
    entry_time = [0] * count
    # For each vertex, the earliest entry time among the unassigned vertices that it is known to reach.
    earliest_reached = [0] * count
    later_than_any = count + 1
    # The vertices that were entered and are in no component yet, in the order of entry.
    unassigned: list[int] = []
    finished: list[list[int]] = []
    clock = 0
    for start in range(count):
        if entry_time[start]:
            continue
        # The way from `start` to the current vertex. Each vertex on it has the successors that it has yet to look at.
        path = [(start, iter(successors[start]))]
        while path:
            vertex, remaining = path[-1]
            if not entry_time[vertex]:
                clock += 1
                entry_time[vertex] = clock
                earliest_reached[vertex] = clock
                unassigned.append(vertex)
            for successor in remaining:
                if not entry_time[successor]:
                    path.append((successor, iter(successors[successor])))
                    break
                earliest_reached[vertex] = min(earliest_reached[vertex], earliest_reached[successor])
            else:
                # All its successors have been looked at, so the walk leaves the vertex.
                path.pop()
                if earliest_reached[vertex] < entry_time[vertex]:
                    # It leads back to an earlier vertex, and so belongs to the component of its parent.
                    parent, _ = path[-1]
                    earliest_reached[parent] = min(earliest_reached[parent], earliest_reached[vertex])
                else:
                    component = _pop_down_to(unassigned, vertex)
                    for member in component:
                        earliest_reached[member] = later_than_any
                    finished.append(component)
    return finished


def _pop_down_to(stack: list[int], last: int) -> list[int]:
    """Pops vertices until `last` has been popped, and gives them in that order."""
    popped = [stack.pop()]
    while popped[-1] != last:
        popped.append(stack.pop())
    return popped


def is_cyclic(component: Sequence[int], successors: Sequence[Sequence[int]]) -> bool:
    """Whether a component holds a cycle. A lone vertex does only if it has an edge to itself."""
    return len(component) > 1 or component[0] in successors[component[0]]


def find_cycle(successors: Sequence[Sequence[int]]) -> list[int] | None:
    """Gives the vertices of one cycle in their order, or None if the graph has no cycle."""
    for component in components(successors):
        if is_cyclic(component, successors):
            return _cycle_within(set(component), successors)
    return None


def _cycle_within(component: set[int], successors: Sequence[Sequence[int]]) -> list[int]:
    """Follows edges inside a cyclic component until it comes to a vertex for the second time."""
    step_of_visit: dict[int, int] = {}
    vertex = min(component)
    while vertex not in step_of_visit:
        step_of_visit[vertex] = len(step_of_visit)
        vertex = next(successor for successor in successors[vertex] if successor in component)
    walk = list(step_of_visit)
    return walk[step_of_visit[vertex] :]


def reachable_from(starts: Iterable[Vertex], successors: Callable[[Vertex], Iterable[Vertex]]) -> list[Vertex]:
    """Lists `starts`, and then all that they reach, in breadth-first order. A vertex here is any hashable object."""
    reached = list(dict.fromkeys(starts))
    seen = set(reached)
    # The list is also the queue: it grows while the loop goes through it.
    for vertex in reached:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                reached.append(successor)
    return reached
