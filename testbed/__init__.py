"""Types, checkers and problems that both the tests and the benchmarks use. It imports from neither."""
