"""The instructions of the builder's loop. Each constructor has one, which says how its object is made.

`Builder` works the opcodes out once, so that its loop compares ints and need not look into any `Form`. They are plain
ints and no enum, since that is faster.

A record's opcode is its number of fields, which may be 0. All other opcodes are negative.
"""

from ..._model.specification.schema import Constructor, Kind

# A leaf whose payload is its value, such as an int.
PAYLOAD = -1
# A constant, such as None or a member of an enum. Its object is made only once.
CONSTANT = -2
# The END that closes a collection.
END_OF_COLLECTION = -3

# A list without a predicate. The list of its items is its object already.
PLAIN_LIST = -4
# A collection that is made from the list of its items.
COLLECTION = -5
# The same, but its keys or members must differ, as those of a dict or a set must.
DISTINCT_COLLECTION = -6
# The same, but it is also given a function that gives its tree. See `Form.is_a_script`.
SCRIPT = -7
# The loop knows a collection by its opcode lying between this and END_OF_COLLECTION.
LOWEST_OF_COLLECTIONS = SCRIPT

# A leaf whose value is made from its payload, such as a date.
MADE_LEAF = -8
# A leaf that is the whole key of a dict or member of a set. It can be drawn again if it repeats.
LONE_KEY = -9


def opcode_of(constructor: Constructor) -> int:
    form = constructor.form
    if form.kind is Kind.END:
        return END_OF_COLLECTION
    if form.is_a_script:
        return SCRIPT
    if form.kind is Kind.COLLECTION:
        if form.distinct:
            return DISTINCT_COLLECTION
        if form.make is list and not form.check:
            return PLAIN_LIST
        return COLLECTION
    if form.kind is Kind.CONSTANT and not form.converts:
        return CONSTANT
    if form.leaf is not None:
        if constructor.is_lone_key:
            return LONE_KEY
        if form.leaf.make or form.converts:
            return MADE_LEAF
        return PAYLOAD
    # A constant that is converted ends here too. It is made anew each time, like a record without fields.
    return len(constructor.fields)
