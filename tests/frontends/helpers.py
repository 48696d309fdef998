"""Ways to get the values of a hint, and to write a marked test, that the tests of several front ends share."""

from pytest_boltzmann import sampler

NAMES = "from pytest_boltzmann import Alphabet, Draw, From, OneOf, event\nfrom annotated_types import *\n"


def marked(project, source):
    return project.write(NAMES + "if True:" + source)


def values(hint, count=100, **options):
    return list(sampler(hint, **options).samples(count, seed=1))


def drawn(hint, **options):
    return list(sampler(hint, **{"explore": True, **options}).samples(20, seed=1))
