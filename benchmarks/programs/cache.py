"""A cache whose entries expire, and which evicts the one that was used longest ago."""

import heapq

CAPACITY = 150


class Target:
    def __init__(self):
        self.now, self.entries, self.deadlines, self.stamp = 0, {}, [], 0

    def put(self, key, value, lifetime):
        self.entries.pop(key, None)
        if len(self.entries) >= CAPACITY:
            del self.entries[next(iter(self.entries))]
        self.stamp = self.stamp + 1
        self.entries[key] = value, self.stamp, self.now + lifetime
        heapq.heappush(self.deadlines, (self.now + lifetime, self.stamp, key))

    def get(self, key):
        if key not in self.entries:
            return None
        entry = self.entries[key] = self.entries.pop(key)
        return entry[0]

    def remaining(self, key):
        return self.entries[key][2] - self.now

    def drop(self, key):
        return self.entries.pop(key, None) is not None

    def wait(self, seconds):
        self.now = self.now + seconds
        while self.deadlines and self.deadlines[0][0] <= self.now:
            _, stamp, key = heapq.heappop(self.deadlines)
            if key in self.entries and self.entries[key][1] == stamp:
                del self.entries[key]

    def keys(self):
        return sorted(self.entries)
