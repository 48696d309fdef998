"""The command line, `python -m pytest_boltzmann`, which shows what is generated for a type without writing a test.

- `main`: runs the commands `sample` and `explain`.
- `arguments`: the parser, and the way from its arguments to an engine.
- `explain`: the text that `explain` prints.
- `plot`: the picture that `--plot` draws.
"""
