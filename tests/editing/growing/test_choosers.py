"""A swarm makes do with a few of the options, and a bandit learns which option works."""

import random
from collections import Counter

from pytest_boltzmann._editing.growing.choosers import SWARM_SIZES, Bandit, Swarm

QUESTION = ("way", 0)


def test_each_swarm_keeps_to_a_few_options_and_together_they_use_all():
    options = dict.fromkeys(range(30), 1.0) | {"weightless": 0.0}
    rng = random.Random(1)
    used_by_any = set()
    for _ in range(200):
        swarm = Swarm(rng)
        used = {swarm.pick(QUESTION, options) for _ in range(50)}
        assert len(used) <= max(SWARM_SIZES) < 30
        used_by_any |= used
    assert used_by_any == set(range(30))


def test_a_bandit_keeps_its_answer_until_the_next_mark():
    options = dict.fromkeys(range(10), 1.0)
    bandit = Bandit(random.Random(1))
    answers = set()
    for _ in range(20):
        bandit.mark()
        (answer,) = {bandit.pick(QUESTION, options) for _ in range(5)}
        answers.add(answer)
    assert len(answers) > 3


def test_a_bandit_comes_to_prefer_what_works_to_what_is_heavy():
    bandit = Bandit(random.Random(1))
    picks = Counter()
    for _ in range(200):
        bandit.mark()
        option = bandit.pick(QUESTION, {"works": 1.0, "fails": 5.0})
        bandit.learn(succeeded=option == "works")
        picks[option] += 1
    assert picks["works"] > 170
