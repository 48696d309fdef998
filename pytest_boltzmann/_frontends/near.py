"""`Near`: text that is a few edits away from samples.

A parser meets its rarer paths in text that is almost right, and random text is hardly ever that. So a `Near` value
starts as one of the user's samples, and gets a few random edits from `_leaves/text_edits.py`.

`Near` checks and reads the samples. When a hint that holds it is read, it gives a term whose head is a `_NearHead`.
That makes the type a single leaf, `_NearText`, which draws, mutates and shrinks the texts.
"""

import os
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import get_origin

from .._base.constraints import Demands
from .._base.halving import delete_by_halving, delete_runs
from .._base.keys import shortened
from .._base.options import Options
from .._base.unsupported import Unsupported
from .._engine.deriving import derive
from .._engine.engine import Request
from .._engine.fair import FairSeries
from .._inputs.front_ends import FrontEnd, FrontEndHead
from .._inputs.hints.spellings import ALIAS_TYPES
from .._inputs.hints.terms import Term, Terms
from .._leaves import text_edits
from .._leaves.catalogue import constrained
from .._leaves.characters import EVERY, LATIN_1, SURROGATES
from .._leaves.contract import offers_only_simpler
from .._leaves.payload import Payload
from .._leaves.randomness import Randomness
from .._leaves.text import Text
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import Form
from ..errors import OptionError
from .text_files import decoded, read_bytes, text_class

# A value has one of these numbers of edits. After many, a parser would give up before it got anywhere new.
EDIT_COUNTS = (0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 6)
# An edit may copy a piece from a second text. In this share of edits, that text is a new sample.
SHARE_WITH_A_NEW_DONOR = 0.5
# The samples stay in memory, and a failure is saved whole. So each sample has a limit, and so have all together.
MAX_SAMPLE_BYTES = 10_000_000
MAX_TOTAL_BYTES = 200_000_000
# Shrinking deletes each run of up to this many tokens, such as a key with its sign, its value and its comma.
MAX_DELETED_TOKENS = 6
# Each pair of brackets takes three runs, so a deep nesting is left to the halving of tokens.
MAX_BRACKETS_TRIED = 8

_TextOrBytes = str | bytes | bytearray


class Near(FrontEnd):
    """In `Annotated` beside `str` or `bytes`, says that the text is a sample, or a few edits away from one.

    `samples` is an iterable of `str`, `bytes` and `Path`, or a hint for text. The text need not be valid.

    Example:
        Toml = Annotated[str, Near(Path("tests/data").glob("*.toml"))]
    """

    def __init__(self, samples: object) -> None:
        # The samples come either from a hint or from a list. Files are read only when the type is first used.
        self._hint: object = None
        self._samples: list[_TextOrBytes | Path] = []
        if _is_a_hint(samples):
            self._hint = samples
        else:
            self._samples = _checked_samples(samples)
        self._heads: dict[type, _NearHead] = {}
        """One head for each class that this has stood beside, so that the samples are read only once for it."""

    def __repr__(self) -> str:
        return "Near(...)"

    def term(self, terms: Terms, base: object) -> Term:
        cls = text_class(base, terms, "Near")
        if cls not in self._heads:
            if self._hint is None:
                leaf = _leaf_near_samples(self._samples, cls)
            else:
                leaf = _leaf_near_hint(self._hint, cls, terms)
            self._heads[cls] = _NearHead(leaf, cls)
        return terms.custom(self._heads[cls])


def _is_a_hint(argument: object) -> bool:
    """Says whether the argument of `Near` is a hint. Being iterable does not tell, since some hints are."""
    is_a_new_type = hasattr(argument, "__supertype__")
    return bool(get_origin(argument)) or isinstance(argument, (type, *ALIAS_TYPES)) or is_a_new_type


def _checked_samples(argument: object) -> list[_TextOrBytes | Path]:
    """Lists the samples that were given to `Near`, in an order that is the same in every run."""
    is_one_sample = isinstance(argument, str | bytes | os.PathLike)
    if is_one_sample or not isinstance(argument, Iterable):
        raise OptionError(
            f"Near() takes several samples or a hint, not {shortened(repr(argument))}. "
            "Put one sample in a list, and for a folder write folder.glob('*')."
        )
    samples: list[_TextOrBytes | Path] = []
    for sample in argument:
        if isinstance(sample, os.PathLike):
            # The working folder may be another by the time that the file is read.
            samples.append(Path(sample).absolute())
        elif isinstance(sample, _TextOrBytes):
            samples.append(sample)
        else:
            raise OptionError(f"a sample of Near() is a str, bytes or a Path, not {shortened(repr(sample))}.")
    # The order of a set or a folder differs between runs, and a seed must give the same values.
    if not isinstance(argument, Sequence):
        samples.sort(key=repr)
    return samples


def _leaf_near_samples(samples: Sequence[_TextOrBytes | Path], cls: type) -> "_NearText":
    texts = _read_samples(samples, cls)
    return _NearText(lambda rng: rng.choice(texts), texts, cls)


def _leaf_near_hint(hint: object, cls: type, terms: Terms) -> "_NearText":
    """Gives a leaf whose samples are new values of a hint, from the smallest up."""
    engine = derive(Request(hint, Options(sizes="growing"), terms.names.caller))
    # This has a series of its own, so that the check uses up nothing of the one that gives the samples.
    smallest = FairSeries(engine).draw(random.Random(0), 0).value
    if not isinstance(smallest, _TextOrBytes):
        raise Unsupported(f"the hint in Near() gives {type(smallest).__name__}. Pass one for str or bytes.")
    series = FairSeries(engine)

    def draw_sample(rng: random.Random) -> str:
        return _as_payload(series.draw(rng).value, cls, "a value of the hint")

    return _NearText(draw_sample, [], cls)


def _read_samples(samples: Sequence[_TextOrBytes | Path], cls: type) -> list[str]:
    """Gives the distinct samples as payloads. It reads the files, and passes over the folders that a glob may give."""
    texts = []
    total_size = 0
    for number, sample in enumerate(samples, 1):
        if isinstance(sample, Path) and sample.is_dir():
            continue
        title = sample if isinstance(sample, Path) else f"sample {number}"
        size = _size_of(sample)
        total_size += size
        if size > MAX_SAMPLE_BYTES or total_size > MAX_TOTAL_BYTES:
            raise Unsupported(
                f"{title}: a sample may have {MAX_SAMPLE_BYTES:,} bytes, and all together {MAX_TOTAL_BYTES:,}. "
                "Pass smaller or fewer ones."
            )
        content = read_bytes(sample) if isinstance(sample, Path) else sample
        texts.append(_as_payload(content, cls, title))
    if not texts:
        raise Unsupported(
            "Near() got no samples. If they come from a glob, check its folder. "
            f"A relative one starts at {Path.cwd()}, and Path(__file__).parent is the folder of the test."
        )
    return list(dict.fromkeys(texts))


def _size_of(sample: _TextOrBytes | Path) -> int:
    """Gives the size of a sample without reading it. A missing file counts as empty, since `read_bytes` reports it."""
    if not isinstance(sample, Path):
        return len(sample)
    return sample.stat().st_size if sample.exists() else 0


def _as_payload(sample: _TextOrBytes, cls: type, title: object) -> str:
    """Converts a sample to a payload for the class that `Near` stands beside. `title` names it in an error.

    A payload is always a str. For bytes it has one character for each byte, as in Latin-1.
    """
    if cls is str:
        if isinstance(sample, str):
            return sample
        return decoded(bytes(sample), title, "Save it as UTF-8, or use Near beside bytes.")
    if isinstance(sample, str):
        sample = sample.encode(errors="surrogatepass")
    return str(sample, "latin-1")


class _NearHead(FrontEndHead):
    """The head of the term for one `Near` beside one class. It says that the type is a leaf."""

    title = "Near"
    name = "Near"

    def __init__(self, leaf: "_NearText", cls: type) -> None:
        self._leaf = leaf
        self._cls = cls

    def leaf(self, demands: Demands, where: str) -> Form:
        # The leaf meets no constraint by itself, so each one becomes a filter around it.
        leaf = constrained(lambda _: self._leaf, demands, where)
        # Only the texts of the same `Near` may take each other's place.
        leaf.kind = self
        return leaf_form(leaf, Near, self._cls)


class _NearText(Text):
    """The leaf of texts near some samples.

    The payload is the text itself, and the leaf accepts any text. So a saved failure does not depend on the samples.
    """

    is_partial = True

    def __init__(self, draw_sample: Callable[[random.Random], str], listed_samples: Sequence[str], cls: type) -> None:
        """`listed_samples` is empty if the samples come from a hint."""
        self._draw_sample = draw_sample
        # As awkward payloads, the samples are also tried as they are.
        self.awkward = listed_samples
        if cls is str:
            self._alphabet = EVERY - SURROGATES
        else:
            self._alphabet = LATIN_1
            self.make = lambda payload: cls(payload, "latin-1")

    def accepts(self, payload: object) -> bool:
        # A sample of the user's may hold a lone surrogate, which the alphabet lacks.
        return type(payload) is str and (payload in self.awkward or self._alphabet.holds(payload))

    def simplest(self) -> Payload:
        return ""

    def draw(self, randomness: Randomness) -> Payload:
        rng = randomness.rng
        text = self._draw_sample(rng)
        for _ in range(rng.choice(EDIT_COUNTS)):
            text = self.beside(text, rng)
        return text

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return self.edited(payload, payload, (), rng)

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        donor = self._draw_sample(rng) if rng.random() < SHARE_WITH_A_NEW_DONOR else other
        return self._alphabet.fitted(text_edits.edited(payload, donor, words, rng))

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Deletes whole lines, brackets and tokens before it deletes characters.

        A cut through one of those seldom leaves the same failure.
        """
        text: str = payload

        def fails_with_pieces(pieces: list[str]) -> bool:
            return fails("".join(pieces))

        for pattern in (text_edits.LINE, text_edits.TOKEN):
            pieces = delete_by_halving(pattern.findall(text), fails_with_pieces)
            text = _with_fewer_brackets("".join(pieces), fails)
        tokens = text_edits.TOKEN.findall(text)
        for width in range(MAX_DELETED_TOKENS, 0, -1):
            tokens = delete_runs(tokens, width, fails_with_pieces, overlapping=True)
        super().simplify("".join(tokens), fails)


def _with_fewer_brackets(text: str, fails: Callable[[str], bool]) -> str:
    """Makes cuts at brackets for as long as the test still fails, and gives the text that is left."""
    while True:
        for shorter in _cuts_at_brackets(text):
            if fails(shorter):
                text = shorter
                break
        else:
            return text


def _cuts_at_brackets(text: str) -> Iterator[str]:
    """Gives three texts for each bracketed part, the largest part first: `f(x)` gives `(x)`, `f()` and `fx`."""
    spans = sorted(text_edits.bracketed(text), key=lambda span: span[1] - span[0], reverse=True)
    for start, stop in spans[:MAX_BRACKETS_TRIED]:
        before = text[:start]
        opening = text[start]
        inside = text[start + 1 : stop - 1]
        closing = text[stop - 1]
        after = text[stop:]
        yield opening + inside + closing
        yield before + opening + closing + after
        yield before + inside + after
