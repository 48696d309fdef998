"""Makes the values of a failing test as simple as they can be while it still fails. Nothing here knows pytest.

`shrinker.shrink` is the way in. It runs passes, each of which tries one kind of change. A pass hands its changes to
`progress.Progress`, which runs the test and keeps the simplest values that have failed.

Passes that change the shape of a tree:

    scripts.py        deletes the elements of a script that come after the one that failed
    large_cuts.py     cuts away half of a value, then a quarter, and so on
    reshaping.py      deletes, replaces, joins and swaps the parts at one place
    constructors.py   puts in a simpler constructor, or an earlier member of an enum
    rehousing.py      keeps one descendant, in the smallest value that can hold it
    renumbering.py    deletes an element, and lowers the ints that may be indices of later ones

Passes that change payloads:

    payloads.py       simplifies the payloads of leaves
    logs.py           shrinks a log of draws, and simplifies its entries
    loops.py          deletes entries from a log, above all whole turns of a loop

What the passes share:

    attempts.py       runs a pass at every place of a tree
    spots.py          finds leaves and changes their payloads
    failing_log.py    holds a log with the steps of its failing run
    numbers.py        moves two ints together

`pruning.py` stands apart. It cuts a value down for the Hypothesis bridge, where Hypothesis runs the test.
"""
