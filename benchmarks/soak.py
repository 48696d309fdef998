"""Runs random signatures through pytest for some minutes, and prints each one that goes wrong.

Each signature makes three tests, which `soak_cases.py` defines. Two cannot fail: one in a timed run, and one behind
`assume` as well. The third has a planted failure, which must be found, shrink to the least, and come first in a second
run. A signature's number settles its hints and its examples, so the command that is printed repeats a fault.
"""

import itertools
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from testbed.signatures.signature import CROWD, Signature, signature

from .running import Result, run_tests
from .soak_cases import FAILING_CROWD, FAILING_LIMIT, Sighting, take_sightings

# How many signatures share a process. Starting one takes as long as several tests.
BATCH = 15
# A timed test is cut short after this time, so that a few slow signatures do not use up the soak.
SECONDS_IN_A_BATCH = 1.5
# A signature that is tried alone has time for all its examples, and so meets any fault that a batch has met.
SECONDS_ALONE = 300
# How many numbers of signatures each seed has to itself.
NUMBERS_FOR_A_SEED = 100_000
# A test's examples also depend on its name, which holds the signature's number. So one seed serves them all.
SEED_OF_THE_EXAMPLES = 1
# How many characters are printed from the end of a failure's text.
LONGEST_TEXT = 3000


class Fault(NamedTuple):
    number: int
    complaint: str


def main(minutes: float = 10, seed: int | None = None, only: int | None = None, jobs: int = 1) -> int:
    """Gives the exit status. With `only`, it tries the signature of that number alone."""
    if only is not None:
        tried = [only]
        faults = _reported(faults_of(tried, SECONDS_ALONE))
    else:
        if seed is None:
            seed = random.randrange(1000)
        print(f"Soaking for {minutes:g} minutes with the seed {seed}.", flush=True)
        tried, faults = _soak(seed * NUMBERS_FOR_A_SEED, minutes, jobs)
    faulty = {fault.number for fault in faults}
    print(f"\n{len(faulty)} of {len(tried)} signatures went wrong.")
    return 1 if faults else 0


def _soak(first: int, minutes: float, jobs: int) -> tuple[list[int], list[Fault]]:
    """Each job takes the next batch until the time is up. A job is a thread that waits for its own pytest."""
    deadline = time.monotonic() + 60 * minutes
    starts = itertools.count(first, BATCH)
    tried = []
    faults = []

    def work():
        while time.monotonic() < deadline:
            start = next(starts)
            numbers = range(start, start + BATCH)
            faults.extend(_reported(faults_of(numbers, SECONDS_IN_A_BATCH)))
            tried.extend(numbers)

    with ThreadPoolExecutor(jobs) as pool:
        for job in [pool.submit(work) for _ in range(jobs)]:
            job.result()
    return tried, faults


def _reported(faults: list[Fault]) -> list[Fault]:
    for number, complaint in faults:
        command = f"python -m benchmarks soak --signature {number}"
        print(f"\n{signature(number)}\n{complaint}\nRepeat it with: {command}", flush=True)
    return faults


def faults_of(numbers, seconds: float) -> list[Fault]:
    try:
        return list(_run_together(numbers, seconds))
    except RuntimeError as error:
        # pytest itself has ended in an error, and does not say which test was to blame.
        if len(numbers) == 1:
            return [Fault(numbers[0], f"pytest broke down:\n{error}")]
        faults = [fault for number in numbers for fault in faults_of([number], seconds)]
        return faults or [Fault(numbers[0], f"pytest broke down only in the batch that starts here:\n{error}")]


def _run_together(numbers, seconds: float):
    with tempfile.TemporaryDirectory() as folder:
        lines = ["from benchmarks import soak_cases"]
        for number in numbers:
            lines.append(f"test_timed_{number} = soak_cases.timed_test({number}, {seconds})")
            lines.append(f"test_assuming_{number} = soak_cases.assuming_test({number}, {seconds})")
            lines.append(f"test_planted_{number} = soak_cases.planted_test({number})")
        (Path(folder) / "test_soak.py").write_text("\n".join(lines), encoding="utf-8")
        cache = str(Path(folder) / "cache")

        results = run_tests(folder, "--tb=short", f"--boltzmann-seed={SEED_OF_THE_EXAMPLES}", BOLTZMANN_CACHE_DIR=cache)
        sightings = {number: take_sightings(folder, number) for number in numbers}
        # A run with a seed would not replay what was saved.
        replays = run_tests(folder, "--tb=short", "-k", "planted", BOLTZMANN_CACHE_DIR=cache)

        for number in numbers:
            for name in (f"test_timed_{number}", f"test_assuming_{number}"):
                if results[name].failed:
                    yield Fault(number, f"{name} cannot fail, but did:\n{results[name].text[-LONGEST_TEXT:]}")
            name = f"test_planted_{number}"
            complaint = complaint_of_the_search(signature(number), results[name], sightings[number])
            if complaint is None:
                least = sightings[number][-1]
                complaint = complaint_of_the_replay(least, replays[name], take_sightings(folder, number))
            if complaint is not None:
                yield Fault(number, f"{name}: {complaint}")


def complaint_of_the_search(chosen: Signature, result: Result, sightings: list[Sighting]) -> str | None:
    """The last call of the test is the one for the report, and has the shrunk values."""
    for sighting in sightings:
        if sighting.complaint:
            return sighting.complaint
    if not result.failed:
        return "the planted failure was not found"
    if not sightings or not sightings[-1].fails or "Planted" not in result.text:
        return f"it failed for another reason:\n{result.text[-LONGEST_TEXT:]}"
    shrunk = sightings[-1]
    least_sizes = {name: kind.least_size for name, kind, _ in chosen.parameters}
    least_sizes[CROWD] = 1 + FAILING_CROWD * chosen.member.least_size
    is_too_large = any(shrunk.sizes[name] > least for name, least in least_sizes.items())
    if is_too_large or shrunk.limit != FAILING_LIMIT:
        return f"it shrank to {shrunk}, where the least sizes are {least_sizes} and the least limit {FAILING_LIMIT}"
    return None


def complaint_of_the_replay(shrunk: Sighting, result: Result, sightings: list[Sighting]) -> str | None:
    if not result.failed or "Planted" not in result.text:
        return f"the second run did not fail as the first did:\n{result.text[-LONGEST_TEXT:]}"
    if sightings[:1] != [shrunk]:
        return f"the second run started with {sightings[:1]}, and not with the saved {shrunk}"
    return None
