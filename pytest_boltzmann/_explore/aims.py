"""Plants a case in a shape that is being grown, so that the finished shape is sure to have it.

Say that the aim is "`Post.tags` has elements", and the root is a `Blog` with a list of posts. The steps to that are:

    Blog, on to its field `posts`  ->  list, on to an element  ->  Post, on to `tags`  ->  list, on to an element

Planting gives each hole along these steps its constructor. Earlier aims may have filled some of the holes already. The
steps then follow them as far as they agree. If the first post has no tags for the sake of another aim, this aim gets a
second post.
"""

from collections.abc import Mapping

from .._editing.growing.expansions import Expansion
from .._editing.growing.grower import Grower
from .._editing.growing.growth import Growth
from .._editing.growing.holes import Hole, Site
from .cases import Case, Route

Aim = tuple[Site, Case]
"""A case that a shape is to have, and the site at which it is to have it."""

_AimStep = tuple[Expansion, int | None]
"""A constructor to put in a hole, and the number of the field in which the next step is taken.

In a collection, that is a part of its last element. None says that the steps end here, and a collection stays empty.
"""


class Planter:
    """Plants aims in the shapes of one system."""

    def __init__(self, grower: Grower, routes: Mapping[Site, Route]) -> None:
        self._grower = grower
        self._routes = routes
        self._collections = grower.system.collections

    def cost_from_the_root(self, aim: Aim) -> int:
        """Gives how much an aim adds to the smallest size, if nothing else has been planted."""
        site, case = aim
        route = self._routes[site]
        option = self._grower.options(route.symbol)[case.label]
        cost = route.cost + option.cost
        if case.is_filled:
            cost += self._grower.element_cost(option)
        return cost

    def plant(self, growth: Growth, aim: Aim) -> bool:
        """Fills the holes that lead to an aim. Gives False if an earlier aim is in the way, or size is lacking."""
        start = self._find_the_start(growth.root, self._steps_to(aim))
        if start is None:
            return False
        hole, steps = start
        if self._cost_of_steps(hole, steps) > growth.spare:
            return False

        for option, field in steps:
            is_new = hole.option is None
            if is_new:
                growth.fill(hole, option, stays_empty=field is None)
            if field is None:
                break
            if option.label in self._collections:
                # A collection with a least length starts with elements, which no other aim has used yet.
                has_a_free_element = is_new and bool(hole.children)
                if not has_a_free_element and not growth.lengthen(hole):
                    return False
            # Counted from the end, this is the field of a record, or that part of a collection's last element.
            hole = hole.children[field - len(option.fields)]
        return True

    def _steps_to(self, aim: Aim) -> list[_AimStep]:
        """Gives the steps from the root to the site, and one more for the case itself."""
        site, case = aim
        route = self._routes[site]
        option = self._grower.options(route.symbol)[case.label]
        # Stepping on into a collection is what gives it an element.
        last_field = 0 if case.is_filled else None
        return [*route.steps(), (option, last_field)]

    def _find_the_start(self, root: Hole, steps: list[_AimStep]) -> tuple[Hole, list[_AimStep]] | None:
        """Follows the steps through what earlier aims have filled. Gives the hole to start at, and the steps left.

        That is the first hole that has no constructor yet. If the steps meet none, it is the last collection that they
        have passed, which may take a new element. If there is no such collection either, this gives None.
        """
        hole = root
        at_the_last_collection = None
        for index, (option, field) in enumerate(steps):
            if hole.option is None:
                return hole, steps[index:]
            if hole.option.label != option.label or field is None or not hole.children:
                break
            if option.label in self._collections:
                at_the_last_collection = (hole, steps[index:])
            hole = hole.children[field - len(option.fields)]
        return at_the_last_collection

    def _cost_of_steps(self, start: Hole, steps: list[_AimStep]) -> int:
        """Gives how much of the spare size the steps take, if each collection on the way gets a new element."""
        cost = 0
        for option, field in steps:
            cost += option.cost
            if field is not None and option.label in self._collections:
                cost += self._grower.element_cost(option)
        if start.option is not None:
            # The first step's collection is there already, and has been paid for.
            first_option, _ = steps[0]
            cost -= first_option.cost
        return cost
