"""A B-tree of the least order, after Cormen et al., chapter 18."""

from bisect import bisect_left

DEGREE = 2


class Page:
    def __init__(self, keys=(), children=()):
        self.keys, self.children = list(keys), list(children)

    def split(self, place):
        child = self.children[place]
        self.children.insert(place + 1, Page(child.keys[DEGREE:], child.children[DEGREE:]))
        self.keys.insert(place, child.keys[DEGREE - 1])
        del child.keys[DEGREE - 1 :], child.children[DEGREE:]

    def merge(self, place):
        left, right = self.children[place], self.children.pop(place + 1)
        left.keys += [self.keys.pop(place), *right.keys]
        left.children += right.children

    def fill(self, place):
        child = self.children[place]
        if place > 0 and len((left := self.children[place - 1]).keys) >= DEGREE:
            child.keys.insert(0, self.keys[place - 1])
            self.keys[place - 1] = left.keys.pop()
            child.children[:0] = [left.children.pop()] if left.children else []
        elif place < len(self.keys) and len((right := self.children[place + 1]).keys) >= DEGREE:
            child.keys.append(self.keys[place])
            self.keys[place] = right.keys.pop(0)
            child.children += [right.children.pop(0)] if right.children else []
        else:
            self.merge(min(place, len(self.keys) - 1))

    def remove(self, key):
        place = bisect_left(self.keys, key)
        is_here = place < len(self.keys) and self.keys[place] == key
        if not self.children:
            del self.keys[place]
        elif len(self.children[place].keys) < DEGREE:
            self.fill(place)
            self.remove(key)
        elif is_here:
            page = self.children[place]
            while page.children:
                page = page.children[-1]
            self.keys[place] = page.keys[-1]
            self.children[place].remove(page.keys[-1])
        else:
            self.children[place].remove(key)

    def walk(self):
        for place, key in enumerate(self.keys):
            yield from self.children[place].walk() if self.children else ()
            yield key
        yield from self.children[-1].walk() if self.children else ()


class Target:
    def __init__(self):
        self.root, self.count, self.height = Page(), 0, 1

    def has(self, key):
        page = self.root
        for _ in range(self.height):
            place = bisect_left(page.keys, key)
            if place < len(page.keys) and page.keys[place] == key:
                return True
            page = page.children[place] if page.children else page
        return False

    def add(self, key):
        if self.has(key):
            return
        if len(self.root.keys) == 2 * DEGREE - 1:
            self.root = Page([], [self.root])
            self.root.split(0)
            self.height = self.height + 1
        page = self.root
        while page.children:
            place = bisect_left(page.keys, key)
            if len(page.children[place].keys) == 2 * DEGREE - 1:
                page.split(place)
                place += key > page.keys[place]
            page = page.children[place]
        page.keys.insert(bisect_left(page.keys, key), key)
        self.count = self.count + 1

    def discard(self, key):
        if self.has(key):
            self.root.remove(key)
            self.count = self.count - 1
            if not self.root.keys and self.root.children:
                self.root = self.root.children[0]
                self.height = self.height - 1

    def size(self):
        return self.count

    def items(self):
        return list(self.root.walk())
