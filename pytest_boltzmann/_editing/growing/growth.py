"""Grows one shape toward a size, one constructor at a time, as in Luke's PTC2 (IEEE TEC, 2000).

A shape starts as one *hole*: a place that has no constructor yet, and that counts as the smallest value of its symbol.
The rest of the wanted size is *spare*. Each step spends some of it, by filling a random hole or by lengthening a random
collection. When none is left, each remaining hole gets a smallest value. For `Tree = int | Pair` and a size of 5:

    ?                            4 to spare
    Pair(?, ?)                   2 to spare
    Pair(?, Pair(?, ?))          0 to spare
    Pair(int, Pair(int, int))

An *option* (an `Expansion`) is a constructor that a hole allows. Its *cost* is the least that it adds to the size, and
its *room* is the most, cost included. Above, both are 0 for `int`, and `Pair` has a cost of 2 and infinite room. A
hole's room is the most that it can add. A *menu* is some options with their weights, ready for a random choice.

Chance alone would often end the growth early, by giving the last hole an option without room. So the growth adds up the
room of its holes and collections, and a hole must take on whatever the others have no room for. That sum is only an
estimate, so a shape may still fall short of its size.

A `Style` (see `holes.py`) weighs the options, and has three probabilities that decide how the shape is built:

    lengthening   that a step lengthens a collection, and fills no hole. More of it makes shapes wide.
    depth         that the hole to be filled is one of the newest. At 0 a shape is bushy, and near 1 a chain.
    closing       that a hole may take an option without room, and also that a new collection is never lengthened.

`Style` has their defaults, and `_explore/styles.py` draws them for each example under `explore`.

Under `explore` most of this runs for every constructor of every example. For speed, the loops hold attributes in local
variables, and do some work inline that would read better as a function.
"""

import random
from bisect import bisect

from ..._model.specification.schema import END, Kind
from .expansions import MAX_ELEMENTS_OF_ANY, Expansion, ExpansionTable
from .holes import ROOT, Hole, Menu, Site, Style

# A collection of `Any` could take up all the size, and leave none for the user's own classes. So until nothing else can
# grow, each is lengthened to `MAX_ELEMENTS_OF_ANY` elements at most. They nest, so they have a joint limit too: that
# same number, plus this many elements for each unit of size that is spare at the start.
SHARE_OF_ANY = 0.04
# While a script can grow, a step has at least this chance of adding an element to a script. Otherwise a few lists
# inside its first elements would take up the size.
LEAST_SHARE_OF_SCRIPT_STEPS = 0.5
# A step that makes the shape deep takes one of this many holes, from the end of the list where new ones are added.
# With 1 it would always go on in the last field that can grow, and every deep tree would lean to the right.
NEWEST_HOLES = 2


class Growth:
    """One shape on its way from a single hole to a list of labels.

    Most callers only call `finished`, once. One that wants certain constructors in the shape first puts them in with
    `fill` and `lengthen`, starting from `root`. It may also change `spare`, but the limits that `__init__` works out
    from `size` stay as they are.

    The three probabilities of `style` hold for the whole shape. A collection's element may get a style of its own, from
    `style.of_element`, but that changes only how the options within the element are weighed.
    """

    def __init__(self, table: ExpansionTable, symbol: int, size: int, rng: random.Random, style: Style) -> None:
        system = table.system
        self.root = Hole(symbol, ROOT, style)
        self.spare = size - system.specification.smallest[symbol]
        """How much size is still to be spent. If it is negative, nothing grows."""
        self.lengths: list[int] = []
        """The lengths of the shape's collections, in pre-order. `finished` fills this in, for drawing payloads."""
        self.sites: list[Site] = []
        """The sites of the shape's leaves, in pre-order. `finished` fills this in, for drawing payloads."""

        self._table = table
        self._constructors = system.constructors
        self._collection_labels = system.collections
        self._rng = rng
        self._style = style

        self._holes: list[Hole] = []
        """The holes that could take up some size. Filling one with `fill` does not take it off this list."""
        self._collections: list[Hole] = []
        """The collections that may get more elements."""
        self._scripts: list[Hole] = []
        """The scripts that may get more elements. They start out in `_collections` too."""
        self._room = 0.0
        """An estimate of how much size the holes and the collections could still take up.

        A collection counts with its option's whole room until it is struck off, however many elements it has by then.
        """
        self._room_cap = max(self.spare, 1)
        """No hole or collection counts for more room than this, which is enough to take all that is spare.

        An infinite room could not be subtracted from `_room` again.
        """

        self._limits_any = True
        """Whether the limits on collections of `Any` still apply. See `SHARE_OF_ANY`."""
        self._elements_left_for_any = MAX_ELEMENTS_OF_ANY + SHARE_OF_ANY * self.spare
        self._held_back: list[Hole] = []
        """The collections of `Any` that were struck off for any reason. They get what nothing else can take."""

        self._add_holes([self.root])

    # What callers use.

    def fill(self, hole: Hole, option: Expansion, *, stays_empty: bool = False) -> None:
        """Fills a hole with a constructor and pays for it. Its fields become holes.

        A collection gets the fewest elements that its type allows. Later steps may add more, up to the `longest` that
        it can be. With `stays_empty` they add none, so it keeps its least length. Other constructors ignore that flag.
        """
        self._set_constructor(hole, option)
        self.spare -= option.cost
        self._room -= min(self._table.rooms[hole.symbol], self._room_cap)
        if hole.children:
            self._add_holes(hole.children)
        if option.label in self._collection_labels and not stays_empty and self._table.longest(option) > 0:
            self._collections.append(hole)
            self._room += min(option.room, self._room_cap)
            if self._constructors[option.label].form.is_a_script:
                self._scripts.append(hole)

    def lengthen(self, collection: Hole) -> bool:
        """Adds one element to a collection and pays for it. Gives False if it is full, or too little size is spare."""
        option = collection.option
        assert option is not None
        # `children` is flat. Each element has one child for each field: one in a list, and a key and a value in a dict.
        if len(collection.children) >= self._table.longest(option) * len(option.fields):
            return False
        cost = self._table.element_cost(option)
        if cost > self.spare:
            return False
        self.spare -= cost
        parts = self._new_element(collection, option)
        collection.children += parts
        self._add_holes(parts)
        return True

    def finished(self) -> list[int]:
        """Spends as much of the spare size as it can, gives each hole left a smallest value, and gives the shape."""
        self._spend()
        if self.spare > 0 and self._held_back:
            # Only collections of `Any` can take the rest. Their room is not put back into `_room`. That errs on the low
            # side, which only makes the holes of their new elements take on more.
            self._limits_any = False
            self._collections = self._held_back
            self._spend()
        return self._closed_shape()

    # Spending the size.

    def _spend(self) -> None:
        """Takes random steps until no size is spare, or nothing can grow."""
        uniform = self._rng.random
        style = self._style
        holes = self._holes
        collections = self._collections
        scripts = self._scripts
        rooms = self._table.rooms
        share_of_script_steps = max(style.lengthening, LEAST_SHARE_OF_SCRIPT_STEPS)

        # A script that can grow is among the collections too.
        while self.spare > 0 and (holes or collections):
            if scripts and (not holes or uniform() < share_of_script_steps):
                self._lengthen_a_script()
                continue
            if collections and (not holes or uniform() < style.lengthening):
                self._lengthen_a_collection()
                continue

            # Take a hole out of the list. The last one moves into its place, which is quicker than closing the gap.
            # So the list is only roughly in order of age.
            if uniform() < style.depth and len(holes) > NEWEST_HOLES:
                index = len(holes) - 1 - int(uniform() * NEWEST_HOLES)
            else:
                index = int(uniform() * len(holes))
            hole = holes[index]
            holes[index] = holes[-1]
            holes.pop()
            if hole.option is not None:
                # A caller of `fill`, or `_lengthen_a_script`, has filled it already.
                continue

            # Fill it, with a constructor that has room for whatever the rest of the shape cannot take up.
            room_elsewhere = self._room - min(rooms[hole.symbol], self._room_cap)
            needed_room = self.spare - room_elsewhere
            wants_room = uniform() > style.closing
            option = self._choose(hole, self.spare, wants_room, needed_room)
            # A collection may be kept at its least length only if the rest of the shape has room for all that is spare.
            stays_empty = needed_room <= 0 and uniform() < style.closing
            self.fill(hole, option, stays_empty=stays_empty)

    def _lengthen_a_collection(self) -> None:
        """Adds an element to a random collection. If that one can take none, it is struck off the list instead."""
        collections = self._collections
        # Squaring a number below 1 makes it smaller. That favours the start of the list, where the collections are
        # mostly older and so nearer the root. It makes the outer collections longer than the inner ones.
        index = int(self._rng.random() ** 2 * len(collections))
        collection = collections[index]
        option = collection.option
        assert option is not None

        is_limited = self._limits_any and self._constructors[option.label].holds_any
        is_allowed = not is_limited or self._claim_an_element_of_any(collection, option)
        if is_allowed and self.lengthen(collection):
            return

        collections[index] = collections[-1]
        collections.pop()
        self._room -= min(option.room, self._room_cap)
        if is_limited:
            self._held_back.append(collection)

    def _claim_an_element_of_any(self, collection: Hole, option: Expansion) -> bool:
        """Counts one more element against the limits for collections of `Any`, and says whether it is within them.

        The element counts against the joint limit even if `lengthen` then fails to add it.
        """
        if len(collection.children) >= MAX_ELEMENTS_OF_ANY * len(option.fields):
            return False
        self._elements_left_for_any -= 1
        return self._elements_left_for_any >= 0

    def _add_holes(self, holes: list[Hole]) -> None:
        """Lists those of the new holes that could take up some size. The others wait for `_closed_shape`."""
        rooms = self._table.rooms
        cap = self._room_cap
        for hole in holes:
            room = rooms[hole.symbol]
            if room:
                self._holes.append(hole)
                # This is `min(room, cap)` without the call.
                self._room += room if room < cap else cap

    # Scripts.
    #
    # A script is a collection whose elements the test runs one after another (see `_base/scripts.py`). It grows as any
    # collection does, and also has steps of its own: `fill` lists it in `_scripts`, and `_spend` gives those at least
    # `LEAST_SHARE_OF_SCRIPT_STEPS` of its steps. Only these steps fill the new element at once. One that is added in
    # any other way waits as an ordinary hole.

    def _lengthen_a_script(self) -> None:
        """Adds an element to a random script, and fills it at once. A script that can take none is struck off.

        Elements are added faster than holes are filled. If they were left as holes, most would be closed only when no
        size is spare, and so would all get the smallest constructor.
        """
        script = self._scripts[int(self._rng.random() * len(self._scripts))]
        if not self.lengthen(script):
            self._scripts.remove(script)
            return
        # An element of a script has just one part.
        element = script.children[-1]
        self.fill(element, self._choose(element, self.spare, wants_room=False))

    # Choosing a constructor.

    def _choose(self, hole: Hole, spare: int, wants_room: bool, needed_room: float = 0) -> Expansion:
        """Picks a constructor for a hole, in the hole's style.

        It costs no more than `spare`. As far as possible, it also has `needed_room` and repeats no key.

        With `wants_room`, the first try is among the options that have some room, and without it among all. If that
        try is too costly, lacks room or repeats a key, the second is among all that fit, whatever `wants_room` says.
        """
        # Mostly any constructor will do, so first try one from a menu that is made only once.
        options, cumulative_weights = hole.style.menus.get((hole.symbol, wants_room)) or self._menu(hole, wants_room)
        if len(options) > 1:
            option = options[bisect(cumulative_weights, self._rng.random() * cumulative_weights[-1])]
        else:
            option = options[0]
        # If the hole is a key of a set or a dict, `taken` has the labels of the constants among the other keys. Keys
        # that are not constants are not compared here.
        repeats_a_key = hole.taken and option.label in hole.taken
        if option.cost <= spare and option.room >= needed_room and not repeats_a_key:
            return option

        if spare == 0 and not hole.taken:
            # This is the case for each hole that is left at the end, so its menu is remembered too.
            menu = hole.style.menus_of_the_smallest.get(hole.symbol) or self._menu_of_the_smallest(hole)
        else:
            menu = self._menu_of_what_fits(hole, spare, needed_room)
        # This is what `Random.choices` does, without its checks.
        options, cumulative_weights = menu
        point = self._rng.random() * cumulative_weights[-1]
        return options[bisect(cumulative_weights, point, 0, len(options) - 1)]

    def _menu(self, hole: Hole, wants_room: bool) -> Menu:
        """Makes and remembers the menu of a symbol's constructors, or of those with some room if it has such."""
        options = list(self._table.options(hole.symbol).values())
        if wants_room:
            options = [option for option in options if option.room] or options
        menu = hole.style.menu_of(options)
        hole.style.menus[hole.symbol, wants_room] = menu
        return menu

    def _menu_of_the_smallest(self, hole: Hole) -> Menu:
        """Makes and remembers the menu of a symbol's constructors that cost nothing."""
        menu = self._menu_of_what_fits(hole, spare=0, needed_room=0)
        hole.style.menus_of_the_smallest[hole.symbol] = menu
        return menu

    def _menu_of_what_fits(self, hole: Hole, spare: int, needed_room: float) -> Menu:
        """Makes the menu of the constructors that meet the demands of `_choose`, or come nearest to that."""
        options = [option for option in self._table.options(hole.symbol).values() if option.cost <= spare]
        if hole.taken:
            options = [option for option in options if option.label not in hole.taken] or options
        most_room = max([option.room for option in options])
        enough_room = min(needed_room, most_room)
        return hole.style.menu_of([option for option in options if option.room >= enough_room])

    # Making the tree of holes, and reading it off.

    def _set_constructor(self, hole: Hole, option: Expansion) -> None:
        """Gives a hole its constructor, and the children that this must have. Unlike `fill`, it keeps no accounts."""
        hole.option = option
        form = self._constructors[option.label].form
        if form.kind is Kind.COLLECTION:
            # A set or a dict starts the `taken` that its keys will share. If it is a key itself, it no longer needs the
            # `taken` of its parent, since it is no constant.
            hole.taken = set() if form.distinct else None
            for _ in range(form.min_length):
                hole.children += self._new_element(hole, option)
        elif option.fields:
            for number, symbol in enumerate(option.fields):
                hole.children.append(Hole(symbol, (option.label, number), hole.style))
        elif hole.taken is not None and not form.leaf:
            # The hole is a key of a set or a dict, and has become a constant.
            hole.taken.add(option.label)

    def _new_element(self, collection: Hole, option: Expansion) -> list[Hole]:
        """Makes a hole for each part of the collection's next element."""
        style = collection.style
        if style.of_element:
            index = len(collection.children) // len(option.fields)
            style = style.of_element(index)
        parts = []
        for number, symbol in enumerate(option.fields):
            parts.append(Hole(symbol, (option.label, number), style))
        # In a set or a dict, the first part is the key.
        parts[0].taken = collection.taken
        return parts

    def _closed_shape(self) -> list[int]:
        """Gives the labels in pre-order. On the way it fills each hole that is left with a smallest value."""
        shape = []
        lone_leaves = self._table.lone_leaves
        leaves = self._table.system.leaves
        collection_labels = self._collection_labels
        sites = self.sites
        # None stands for the END that follows the children of a collection.
        pending: list[Hole | None] = [self.root]
        while pending:
            hole = pending.pop()
            if hole is None:
                shape.append(END)
                continue
            if hole.symbol in lone_leaves:
                # The symbol allows one leaf and nothing else, so there is nothing to choose.
                shape.append(lone_leaves[hole.symbol])
                sites.append(hole.site)
                continue

            option = hole.option
            if option is None:
                option = self._choose(hole, spare=0, wants_room=False)
                self._set_constructor(hole, option)
            shape.append(option.label)
            if option.label in collection_labels:
                pending.append(None)
                self.lengths.append(len(hole.children) // len(option.fields))
            elif leaves[option.label]:
                sites.append(hole.site)
            pending += hole.children[::-1]
        return shape
