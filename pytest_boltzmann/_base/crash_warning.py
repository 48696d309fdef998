"""`CrashWarning`. It has a module of its own, so that a warning filter can name it without loading anything heavy."""


class CrashWarning(UserWarning):
    """Code that makes or judges values has raised an error that does not look meant, so the test misses those values.

    It tells of a `From` function that raised anything but a `ValueError`, and of a constructor or a predicate that
    crashes on every value. Only a filter that names this class turns it into an error.
    """
