"""The name under which a class, an alias or a NewType stands in a saved failure.

A saved failure is read back by the names of its constructors, so a name must be the same in every release. It is the
qualified name and the module, as in `Tree@shop.models`. A module that is apt to change is kept out of it.
"""

import sys

# The saved format has these modules for the readers' own hints, wherever their code lives.
_MODULES_OF_OUR_HINTS = {
    "BytePattern": "pytest_boltzmann.reflect.readers.standard_library",
    "Identifier": "pytest_boltzmann.reflect.readers.blueprints",
}


def saved_name_of(head: object, title: str) -> str:
    """Gives the saved name of a term's head. `title` stands in for the name of a head that has none."""
    name: str = getattr(head, "__qualname__", title)
    module = getattr(head, "__module__", None) or "builtins"
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names:
        # The standard library moves its classes between releases.
        return name
    if module.startswith("pytest_boltzmann._"):
        # So do we, among our private modules.
        module = _MODULES_OF_OUR_HINTS.get(name, package)
    return f"{name}@{module}"
