"""Words the error that the user gets when a repair or a walk gives up.

It says who has refused and why, what came of that, and what to do:

    ...: Span refused 1,200 values, the last with ValueError: start > end. No value of this size could be built.
    Lower the size, or say what the type needs with ...
"""

from collections import Counter
from collections.abc import Mapping

from ..._model.specification.system import System
from ..._values.building.users_code import is_a_function_call
from ...errors import GenerationError

# How many characters of the refusal's own message are quoted. It may hold the whole of a large value.
LONGEST_MESSAGE = 400


def refusal_error(
    system: System, refusals: Counter[int], errors: Mapping[int, Exception], outcome: str, remedy: str = ""
) -> GenerationError:
    """Gives an error that names the constructor which has refused most often.

    For each label, `refusals` has the number of its refusals, and `errors` the exception of the latest. `outcome` says
    what could not be done, and `remedy` what to try first. Both start with a capital, and have no full stop.
    """
    first_remedy = remedy or "Lower the size"
    advice = (
        f"{first_remedy}, or say what the type needs with Annotated constraints, "
        "register(..., fields=...), register(..., adjust=...) or register_leaf()."
    )
    if not refusals:
        uncapitalised_outcome = outcome[0].lower() + outcome[1:]
        return GenerationError(f"{system.where}: {uncapitalised_outcome}. {advice}")

    label, count = refusals.most_common(1)[0]
    constructor = system.constructors[label]
    last_error = errors[label]
    if is_a_function_call(constructor.form):
        advice += " If the function refuses by chance, have it try again in a loop of its own."
    failure = GenerationError(
        f"{constructor.where}: {constructor.title} refused {count:,} values, the last with "
        f"{type(last_error).__name__}: {_short_message(last_error)}. {outcome}. {advice}"
    )
    failure.__cause__ = last_error
    return failure


def _short_message(error: Exception) -> str:
    """Gives the start of the error's message, on one line."""
    try:
        words = str(error).split()
    except Exception:
        # The error may hold the value that was refused, such as an int that is too long to write.
        return "a message that cannot be printed"
    return " ".join(words)[:LONGEST_MESSAGE]
