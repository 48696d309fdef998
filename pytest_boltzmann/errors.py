"""The errors that users see. Each says where, why and what to do."""


class BoltzmannError(Exception):
    """Base of every error that this package raises."""


class OptionError(BoltzmannError):
    """An unknown keyword, a bad value, or a key that is no constructor of the system."""


class UnsupportedTypeError(BoltzmannError):
    """No way to generate a type, an unresolved name, or a constraint that cannot be honoured."""


class IllFoundedError(BoltzmannError):
    """A type has no finite value, or infinitely many of one size."""


class TuningError(BoltzmannError):
    """A size or a frequency that cannot be had."""


class GenerationError(BoltzmannError):
    """Constructors or `assume` keep refusing values."""
