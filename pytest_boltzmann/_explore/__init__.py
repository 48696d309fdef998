"""Chooses examples to find faults, which is what `explore=True` asks for. Nothing here knows pytest.

A fair sample is a weak test, since nearly all shapes of one size look alike. This package instead tries the smallest
values, every case of every field, the constants of the code, and mutants of the examples that got somewhere.
docs/exploring.md describes that for users. Start reading at `scheduler.py`.

Choosing an example:

    scheduler.py        the `Scheduler` offers one example after another, and is told what became of each
    streams.py          the values of a sampler, with or without `explore`
    search.py           the `Search` holds what the scheduler and the sources share
    sources/            the ways to come by an example. Its `__init__.py` says how to add one
    enumeration.py      lists all examples, from the smallest on
    corpus.py           keeps the examples that are worth mutating
    repeats.py          tells whether an example has been run before
    fingerprints.py     gives equal values equal numbers, without building them

Making one new value:

    spaces.py           the `Space` of a value: its sizes, its shapes, and how it becomes valid
    shapes.py           grows a shape in a random style, aimed at cases that are still unseen
    styles.py           the random styles
    scripts.py          the style of a script's elements
    aims.py             puts a wanted case into a shape that is being grown
    cases.py            lists the cases of a type, and notes which have been seen
    case_titles.py      names a case and its site for the user
    long_texts.py       makes one text of a value as long as the value is large

Learning from the code under test:

    constants.py        ranks the numbers and strings that the code mentions
    imported_files.py   finds the files that a test imports
    definitions.py      reads the constants and names out of one file
    coverage.py         follows the branches that the test reaches
    watched_code.py     says which code counts for that
"""
