"""A saved failure is forgotten only when it has been run and has passed."""

import json

import pytest

ORDER = """
    @dataclass(kw_only=True)
    class Order:
        first: int
        prices: list[int]

    @pytest.mark.boltzmann(explore=True, examples=1)
    def test_order(order: Order, flag: bool):
        assert order.prices != [77, 77]
"""
LUCKY = ORDER.replace("order.prices != [77, 77]", "sum(each >= 77 for each in order.prices) < 2")


@pytest.fixture(scope="module")
def saved_files():
    """The contents of the files that a failing run of LUCKY has saved, by name. The first test to need them runs it."""
    return {}


@pytest.fixture
def unlucky(project, saved_files):
    """A project with a saved failure that ORDER's one example would never find."""
    if not saved_files:
        result = project.write(LUCKY).run("--boltzmann-examples=100", "--boltzmann-seed=1")
        result.stdout.fnmatch_lines(["*[[]77, 77]*"])
        saved_files.update({path.name: path.read_bytes() for path in project.saved})
    folder = project.cache / "failures"
    folder.mkdir(parents=True, exist_ok=True)
    for name, contents in saved_files.items():
        (folder / name).write_bytes(contents)
    return project


def comes_back(project, source=ORDER):
    return "prices=[77, 77]" in project.write(source).run().stdout.str()


@pytest.mark.parametrize(
    ("source", "flags"),
    [
        (ORDER.replace("assert order", "assert odrer"), []),
        (ORDER + "        assert order.prices", ["--boltzmann-seed=2"]),
        (ORDER, ["--boltzmann-seed=2"]),
        (ORDER.replace("assert order.prices != [77, 77]", "assume(not order.prices)"), []),
        (ORDER.replace("assert order.prices != [77, 77]", "pytest.skip()"), []),
        (ORDER.replace("list[int]", "str"), []),
        (ORDER.replace("order: Order", "a: Order, b: Order").replace("order.prices", "a.prices"), []),
    ],
    ids=["another error", "a seed that fails", "a seed that passes", "assume", "skip", "other types", "a vague rename"],
)
def test_it_survives_a_run_that_says_nothing_of_it(unlucky, source, flags):
    unlucky.write(source).run(*flags)
    assert comes_back(unlucky)


@pytest.mark.parametrize("has_names_of_fields", [True, False])
@pytest.mark.parametrize("field", ["first: int", "prices: list[int]"])
def test_it_opens_after_a_new_field_with_a_default(unlucky, field, has_names_of_fields):
    if not has_names_of_fields:
        record = json.loads(unlucky.saved[0].read_text())
        del record["values"]["order"]["fields"]
        unlucky.saved[0].write_text(json.dumps(record | {"format": 2}))
    assert comes_back(unlucky, ORDER.replace(field, f"{field}\n        note: str = ''"))


def test_it_opens_after_fields_are_reordered(unlucky):
    assert comes_back(unlucky, ORDER.replace("first: int", "").replace("list[int]", "list[int]\n        first: int"))


@pytest.mark.parametrize("parameters", ["cart: Order, flag: bool", "mark: bool, cart: Order", "cart: Order"])
def test_it_follows_a_renamed_parameter(unlucky, parameters):
    assert comes_back(unlucky, ORDER.replace("order: Order, flag: bool", parameters).replace("order.", "cart."))


DIES = """
    import ctypes, os, signal

    @pytest.mark.boltzmann(explore=True)
    def test_it(boltzmann, numbers: list[int]):
        other = boltzmann.sample(bool)
        note(numbers, other)
        if len(numbers) > 3:
            {}
"""


@pytest.mark.parametrize(
    "death",
    [
        "os._exit(70)",
        pytest.param("ctypes.string_at(0)", marks=pytest.mark.slow),
        pytest.param("os.kill(os.getpid(), signal.SIGKILL)", marks=pytest.mark.slow),
    ],
)
def test_after_a_death_the_example_is_shown_and_run_first(project, death):
    project.write(DIES.format(death)).run(new_process=True)
    deadly = project.notes[-1]
    shown = project.run(new_process=True).stdout.str()
    assert project.notes == [deadly]
    assert "an earlier run died" in shown
    assert "numbers = [" in shown
    project.write(DIES.format("pass")).run().assert_outcomes(passed=1)
    assert (project.notes[0], project.saved, list(project.cache.glob("running/*"))) == (deadly, [], [])
