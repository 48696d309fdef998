"""Pinned values that cannot be copied, and that a test uses up."""

import pytest

SOURCE = """
    import itertools, queue, types

    def numbers():
        yield 1
        yield 2

    def filled(items):
        made = queue.SimpleQueue()
        for item in items:
            made.put(item)
        return made

    def drained(waiting):
        return [waiting.get() for _ in range(waiting.qsize())]

    @pytest.mark.boltzmann(explore=True, examples=0, pinned=[{{"x": {pin}}}])
    def test_it(x: int):
        assert {read} != [1, 2]
"""


@pytest.mark.parametrize(
    ("pin", "read", "shown"),
    [
        ("numbers()", "list(x)", "x = iter([1, 2])"),
        ("map(abs, numbers())", "list(x)", "x = iter([1, 2])"),
        ("(n for n in itertools.count(1))", "[next(x), next(x)]", "x = iter([1, 2, ...])"),
        ("([n] for n in (1, 2))", "[item.pop() for item in x]", "x = iter([[1], [2]])"),
        ("[numbers()]", "list(x.pop())", "x = [iter([1, 2])]"),
        ("types.SimpleNamespace(rows=numbers())", "list(x.rows)", "x = namespace(rows=iter([1, 2]))"),
        ("[1, 2]", "drained(filled(x))", "x = [1, 2]"),
    ],
)
def test_each_run_gets_the_same_items(project, pin, read, shown):
    result = project.write(SOURCE.format(pin=pin, read=read)).run()
    result.assert_outcomes(failed=1)
    assert "Pinned example 1 failed." in result.outlines
    assert any(line.startswith(shown) for line in result.outlines)


def test_a_file_is_rewound(project):
    (project.pytester.path / "numbers.txt").write_text("1\n2\n")
    source = SOURCE.format(pin="(FILE := open('numbers.txt'))", read="list(map(int, x))")
    result = project.write(source + "\n    def test_closing():\n        FILE.close()").run()
    assert "Pinned example 1 failed." in result.outlines


def test_the_report_names_a_value_that_all_runs_share(project):
    result = project.write(SOURCE.format(pin="filled([1, 2])", read="drained(x)")).run()
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["The pinned value of x cannot be copied*Pin what it is made from*"])
    result.stdout.no_fnmatch_line("*Flaky*")
