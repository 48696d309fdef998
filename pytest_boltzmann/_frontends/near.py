"""`Near`: text that is a few edits away from samples."""

import os
import random
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, get_origin

from .._base.constraints import Demands
from .._base.halving import delete_by_halving, delete_runs
from .._base.keys import shortened
from .._base.options import Options
from .._base.unsupported import Unsupported
from .._engine.deriving import derive
from .._engine.engine import Request
from .._engine.fair import FairSeries
from .._inputs.hints.notes import Custom, FrontEnd
from .._inputs.hints.terms import Term, Terms
from .._inputs.hints.written import ALIAS_TYPES
from .._leaves import text_edits
from .._leaves.catalogue import constrained
from .._leaves.characters import EVERY, LATIN_1, SURROGATES
from .._leaves.leaf import Payload, Randomness, offers_only_simpler
from .._leaves.text import Text
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import Form
from ..errors import OptionError
from .text_files import decoded, read_bytes, text_class

# A value has one of these numbers of edits. After many, a parser would give up before it got anywhere new.
EDIT_COUNTS = (0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 6)
# The samples stay in memory, and a failure is saved whole.
MAX_SAMPLE_BYTES = 10_000_000
MAX_TOTAL_BYTES = 200_000_000
# Shrinking deletes each run of up to so many tokens, such as a key with its sign, its value and its comma.
MAX_DELETED_TOKENS = 6
# Each pair of brackets takes three runs, so a deep nesting is left to the halving of tokens.
MAX_BRACKETS_TRIED = 8


class Near(FrontEnd):
    """In `Annotated` beside `str` or `bytes`, says that the text is a sample, or a few edits away from one.

    `samples` is an iterable of `str`, `bytes` and `Path`, or a hint for text. The text need not be valid.

    Example:
        Toml = Annotated[str, Near(Path("tests/data").glob("*.toml"))]
    """

    def __init__(self, samples: object) -> None:
        self._hint: object = None
        self._samples: list[str | bytes | Path] = []
        self._heads: dict[type, _Head] = {}
        is_a_hint = (
            get_origin(samples) or isinstance(samples, (type, *ALIAS_TYPES)) or hasattr(samples, "__supertype__")
        )
        if is_a_hint:
            self._hint = samples
            return
        if isinstance(samples, str | bytes | os.PathLike) or not isinstance(samples, Iterable):
            raise OptionError(
                f"Near() takes several samples or a hint, not {shortened(repr(samples))}. "
                "Put one sample in a list, and for a folder write folder.glob('*')."
            )
        for each in samples:
            if not isinstance(each, str | bytes | bytearray | os.PathLike):
                raise OptionError(f"a sample of Near() is a str, bytes or a Path, not {shortened(repr(each))}.")
            self._samples.append(Path(each).absolute() if isinstance(each, os.PathLike) else each)  # type: ignore[arg-type]
        # The order of a set or a folder differs between runs, and a seed must give the same values.
        if not isinstance(samples, Sequence):
            self._samples.sort(key=repr)

    def __repr__(self) -> str:
        return "Near(...)"

    def term(self, terms: Terms, base: object) -> Term:
        cls = text_class(base, terms, "Near")
        if cls not in self._heads:
            self._heads[cls] = _Head(self._leaf(cls, terms), cls)
        return terms.custom(self._heads[cls])

    def _leaf(self, cls: type, terms: Terms) -> "_NearText":
        if self._hint is None:
            texts = self._read(cls)
            return _NearText(lambda rng: rng.choice(texts), texts, cls)
        engine = derive(Request(self._hint, Options(sizes="growing"), terms.names.caller))
        smallest = FairSeries(engine).draw(random.Random(0), 0).value
        if not isinstance(smallest, str | bytes | bytearray):
            raise Unsupported(f"the hint in Near() gives {type(smallest).__name__}. Pass one for str or bytes.")
        series = FairSeries(engine)
        return _NearText(lambda rng: _as_payload(series.draw(rng).value, cls, "a value of the hint"), [], cls)

    def _read(self, cls: type) -> list[str]:
        texts, total = [], 0
        for number, sample in enumerate(self._samples, 1):
            if isinstance(sample, Path) and sample.is_dir():
                continue
            title = sample if isinstance(sample, Path) else f"sample {number}"
            size = (sample.stat().st_size if sample.exists() else 0) if isinstance(sample, Path) else len(sample)
            if size > MAX_SAMPLE_BYTES or (total := total + size) > MAX_TOTAL_BYTES:
                raise Unsupported(
                    f"{title}: a sample may have {MAX_SAMPLE_BYTES:,} bytes, and all together {MAX_TOTAL_BYTES:,}. "
                    "Pass smaller or fewer ones."
                )
            texts.append(_as_payload(read_bytes(sample) if isinstance(sample, Path) else sample, cls, title))
        if not texts:
            raise Unsupported(
                "Near() got no samples. If they come from a glob, check its folder. "
                f"A relative one starts at {Path.cwd()}, and Path(__file__).parent is the folder of the test."
            )
        return list(dict.fromkeys(texts))


def _as_payload(sample: Any, cls: type, title: object) -> str:
    """The payload of bytes is their Latin-1."""
    if cls is not str:
        return str(sample.encode(errors="surrogatepass") if isinstance(sample, str) else sample, "latin-1")
    return sample if isinstance(sample, str) else decoded(sample, title, "Save it as UTF-8, or use Near beside bytes.")


class _Head(Custom):
    title = name = "Near"

    def __init__(self, leaf: "_NearText", cls: type) -> None:
        self._leaf, self._cls = leaf, cls

    def leaf(self, demands: Demands, where: str) -> Form:
        leaf = constrained(lambda _: self._leaf, demands, where)
        leaf.kind = self
        return leaf_form(leaf, Near, self._cls)


class _NearText(Text):
    """The payload is the text itself, so a saved failure does not depend on the samples."""

    is_partial = True

    def __init__(self, sample: Callable[[random.Random], str], samples: Sequence[str], cls: type) -> None:
        self._sample, self.awkward = sample, samples
        self._alphabet = EVERY - SURROGATES if cls is str else LATIN_1
        if cls is not str:
            self.make = lambda payload: cls(payload, "latin-1")

    def accepts(self, payload: object) -> bool:
        return type(payload) is str and (payload in self.awkward or self._alphabet.holds(payload))

    def simplest(self) -> Payload:
        return ""

    def draw(self, randomness: Randomness) -> Payload:
        text = self._sample(randomness.rng)
        for _ in range(randomness.rng.choice(EDIT_COUNTS)):
            text = self.beside(text, randomness.rng)
        return text

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return self.edited(payload, payload, (), rng)

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        other = self._sample(rng) if rng.random() < 0.5 else other
        return self._alphabet.fitted(text_edits.edited(payload, other, words, rng))

    @offers_only_simpler
    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Lines, brackets and tokens go first, since a cut through one of them seldom leaves the same failure."""
        text: str = payload

        def adopt(candidate: str) -> bool:
            nonlocal text
            is_adopted = candidate != text and fails(candidate)
            text = candidate if is_adopted else text
            return is_adopted

        def adopt_pieces(pieces: list[str]) -> bool:
            return adopt("".join(pieces))

        for pattern in (text_edits.LINE, text_edits.TOKEN):
            delete_by_halving(pattern.findall(text), adopt_pieces)
            while any(map(adopt, _without_brackets(text))):
                pass
        tokens = text_edits.TOKEN.findall(text)
        for width in range(MAX_DELETED_TOKENS, 0, -1):
            tokens = delete_runs(tokens, width, adopt_pieces, overlapping=True)
        super().simplify(text, fails)


def _without_brackets(text: str) -> Iterable[str]:
    """Takes a bracketed part alone, empties it, or takes its brackets off. The largest parts come first."""
    spans = sorted(text_edits.bracketed(text), key=lambda span: span[0] - span[1])
    for start, stop in spans[:MAX_BRACKETS_TRIED]:
        yield text[start:stop]
        yield text[: start + 1] + text[stop - 1 :]
        yield text[:start] + text[start + 1 : stop - 1] + text[stop:]
