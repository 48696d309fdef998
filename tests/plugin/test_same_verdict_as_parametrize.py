"""One failure is planted in a marked test. Its verdict must be that of the same values under `parametrize`."""

import ast
import random
from collections import defaultdict

import pytest

CONFTEST = """
import pytest

@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if vars(item).pop("condemned", False):
        vars(report).pop("wasxfail", None)
        report.outcome, report.longrepr = "failed", "condemned without an exception"
    return report
"""

PLANTS = """
    import warnings

    def fail(way, request):
        if way == "assert":
            assert False
        elif way == "pytest.fail":
            pytest.fail("planted")
        elif way == "warning":
            warnings.warn("planted", RuntimeWarning)
        elif way == "group":
            raise ExceptionGroup("planted", [KeyError(1), ValueError(2)])
        elif way == "exit":
            raise SystemExit(0)
        elif way == "report":
            request.node.condemned = True
        elif way == "subtest":
            with request.getfixturevalue("subtests").test("planted"):
                assert False

    def act(plan, phase, x, request):
        if phase == "setup" and x not in plan["seen"]:
            plan["seen"].append(x)
            note((plan["name"], x))
        place = plan["seen"].index(x)
        if phase == plan["phase"] and place == plan["example"]:
            fail(plan["way"], request)
        if phase == plan["drop_phase"] and place in plan["drops"]:
            drop()
        if phase == "teardown":
            warnings.simplefilter("ignore")

    @pytest.fixture
    def around(request, x):
        plan = PLANS[request.node.originalname]
        x = str(x)
        act(plan, "setup", x, request)
        yield lambda: act(plan, "call", x, request)
        act(plan, "teardown", x, request)
"""
XFAILS = [
    "",
    "",
    "",
    "@pytest.mark.xfail",
    "@pytest.mark.xfail(raises=AssertionError)",
    "@pytest.mark.xfail(raises=OSError)",
]


def random_plan(rng, name):
    phase = rng.choice(["setup", "call", "call", "teardown"])
    ways = ["assert", "pytest.fail", "warning", "group", "report", "nothing"]
    if phase == "call":
        ways += ["exit", *["subtest"] * 2 * (pytest.version_tuple >= (9,))]
    examples = rng.randint(1, 4)
    example = rng.randrange(examples)
    return {
        "name": name,
        "seen": [],
        "phase": phase,
        "way": rng.choice(ways),
        "examples": examples,
        "example": example,
        "drops": rng.choice([[], [example], [example], [0], [0, 1, 2]]),
        "drop_phase": rng.choice(["setup", "call", "call"]),
        "xfail": rng.choice(XFAILS),
    }


def red_tests(project, plans, marker_of, drop):
    source = f"    PLANS = {plans!r}\n    drop = lambda: {drop}\n{PLANTS}"
    for name, plan in plans.items():
        lines = [plan["xfail"], marker_of(plan), f"def {name}(around, x: list[int]):", "    around()"]
        source += "".join(f"\n    {line}" for line in lines)
    result = project.write(f"\n{source}").run("--boltzmann-seed=1", "--tb=no", records_hooks=True)
    reports = result.reprec.getreports("pytest_runtest_logreport")
    return {report.nodeid.partition("::")[2].partition("[")[0] for report in reports if report.failed}


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_the_verdict_is_that_of_parametrize(project, seed):
    rng = random.Random(seed)
    plans = {name: random_plan(rng, name) for name in (f"test_{number}" for number in range(150))}
    project.pytester.makeconftest(CONFTEST)
    marked = red_tests(
        project, plans, lambda plan: f"@pytest.mark.boltzmann(examples={plan['examples']}, shrink=False)", "assume(0)"
    )
    values = defaultdict(list)
    for name, value in map(ast.literal_eval, project.notes):
        values[name].append(value)
    # No test may have stopped short of its failure.
    assert [plan for name, plan in plans.items() if len(values[name]) <= plan["example"]] == []
    plain = red_tests(
        project, plans, lambda plan: f"@pytest.mark.parametrize('x', {values[plan['name']]})", "pytest.skip()"
    )
    assert 40 < len(plain) < 130
    assert [plans[name] for name in marked ^ plain] == []
