"""The kinds of node that this interpreter's `ast` has, against which generated Python programs are measured."""

import ast
import re

# The other roots of a tree, and the node that only a parse with `type_comments=True` gives.
NOT_IN_A_MODULE = {ast.Interactive, ast.Expression, ast.FunctionType, ast.TypeIgnore}


def kinds_of_node():
    """Gives the classes of node whose docstring is a signature. Deprecated and abstract classes have none."""
    classes = (cls for cls in vars(ast).values() if isinstance(cls, type) and issubclass(cls, ast.AST))
    return {cls for cls in classes if re.fullmatch(rf"{cls.__name__}(\(.*\))?", cls.__doc__ or "")}
