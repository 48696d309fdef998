"""Running a file of tests through pytest, as a user would."""

import os
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
RELEASE = "BOLTZMANN_BENCHMARK_PATH"
"""This variable may name a folder that holds another release of the package, to be measured in place of ours."""


class Result(NamedTuple):
    failed: bool
    seconds: float
    text: str
    """Of its failure or its skip."""


def our_plugin():
    """Names our plugin for `-p`. The entry point is the installed version's, and another release has its own hooks."""
    release = os.environ.get(RELEASE)
    if not release:
        return "boltzmann"
    (hooks,) = Path(release).glob("pytest_boltzmann/*plugin/hooks.py")
    return f"pytest_boltzmann.{hooks.parent.name}.hooks"


def run_tests(folder, *arguments, plugin="boltzmann", **environment):
    """Gives the result of each test, by name. No other plugin is loaded."""
    if plugin == "boltzmann":
        plugin = our_plugin()
    report = Path(folder) / "report.xml"
    command = [sys.executable, "-m", "pytest", "-q", "-p", plugin, f"--junitxml={report}", "--tb=line", *arguments]
    command += ["-p", "benchmarks.heuristics"]
    path = os.pathsep.join(filter(None, [os.environ.get(RELEASE), str(ROOT)]))
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": path, **environment}
    # Hypothesis has other defaults there.
    environment.pop("CI", None)
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stdout[-3000:] + done.stderr[-3000:])
    return {case.get("name"): _result(case) for case in ElementTree.parse(report).iter("testcase")}


def _result(case):
    failures = [*case.iter("failure"), *case.iter("error")]
    texts = [each.text or "" for each in failures] + [each.get("message") for each in case.iter("skipped")]
    return Result(bool(failures), float(case.get("time")), "".join(texts))
