"""A random generator that counts the bits and the floats that are taken from it."""

import random


class CountedBits(random.Random):
    bits = floats = 0

    def getrandbits(self, count):
        self.bits += count
        return super().getrandbits(count)

    def random(self):
        self.bits += 53
        self.floats += 1
        return super().random()
