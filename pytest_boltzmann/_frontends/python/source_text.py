"""Writes a syntax tree for a report, as an expression that can be pasted to get the same tree back."""

import ast

# How many characters of a dump go on one line. A report cuts longer lines short.
_DUMP_WIDTH = 100


def spelled_as_source(tree: ast.Module | ast.Expression) -> str:
    """Gives a call of `ast.parse`. Where the source would not parse to the same tree, it gives the tree's dump."""
    source = ast.unparse(tree)
    mode = "exec" if isinstance(tree, ast.Module) else "eval"
    dump = ast.dump(tree)
    try:
        parses_back = ast.dump(ast.parse(source, mode=mode)) == dump
    except (SyntaxError, Warning):
        parses_back = False
    if parses_back:
        return _call_of_parse(source, mode)
    return _evaluated_dump(dump, source)


def _call_of_parse(source: str, mode: str) -> str:
    mode_argument = "" if mode == "exec" else f', mode="{mode}"'
    needs_escapes = "\\" in source or '"""' in source
    if "\n" in source and not needs_escapes:
        return f'ast.parse("""\n{source}\n"""{mode_argument})'
    return f"ast.parse({source!r}{mode_argument})"


def _evaluated_dump(dump: str, source: str) -> str:
    """Gives an expression that evaluates the dump, with the source in comments above it."""
    lines = ["ast.fix_missing_locations(eval("]
    lines += [f"    # {line}" for line in source.split("\n")]
    lines += [f"    {dump[start : start + _DUMP_WIDTH]!r}" for start in range(0, len(dump), _DUMP_WIDTH)]
    lines[-1] += ","
    lines += ["    dict(vars(ast)),", "))"]
    return "\n".join(lines)
