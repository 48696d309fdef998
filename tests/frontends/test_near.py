"""Text near samples."""

import codecs
import json
import re
from pathlib import Path
from typing import Annotated

import pytest
from annotated_types import MaxLen

from pytest_boltzmann import Grammar, Near, OptionError, UnsupportedTypeError, sampler
from pytest_boltzmann._frontends import near

SAMPLES = ['{"name": "ada", "tags": [1, 2, 3]}', "first line\n    second line\nthird line\n"]


def texts(samples, count=500, cls=str, **options):
    return list(sampler(Annotated[cls, Near(samples)], **options).samples(count, seed=1))


def is_json(text):
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


@pytest.mark.parametrize("explore", [False, True])
def test_values_are_the_samples_and_text_close_to_them(explore):
    found = texts(SAMPLES, explore=explore)
    kept = [text for text in found if sum(word in text for word in re.findall(r"\w+", "".join(SAMPLES))) >= 4]
    assert set(found) > set(SAMPLES) and len(set(found)) > 300 and len(kept) > 350


@pytest.mark.parametrize(
    "sign",
    [
        r"\Afirst line\nthird line\n\Z",
        r"(    second line\n){2}",
        r"\A    second line\nfirst line",
        r"\[\[.*1, 2, 3.*\]\]",
        r'\A\{"name": "ada", "ta?g?\Z',
        r"(?s)ada.*line|line.*ada",
        r"\n[ \t]+third line",
    ],
    ids=["delete", "repeat", "swap", "nest", "cut short", "splice", "indent"],
)
def test_each_kind_of_edit_is_made(sign):
    assert any(re.search(sign, text) for text in texts(SAMPLES, 2000))


def test_a_hint_gives_valid_and_broken_text():
    found = texts(Annotated[str, Grammar.lark('start: "[" [start ("," start)*] "]"')], 200)
    assert 10 < sum(map(is_json, found)) < 190


def test_files_are_read_as_people_save_them(tmp_path):
    (tmp_path / "a.txt").write_bytes(codecs.BOM_UTF8 + "é = 1\r\n".encode())
    (tmp_path / "folder").mkdir()
    assert "é = 1\r\n" in texts(tmp_path.glob("*"))
    assert codecs.BOM_UTF8 + "é = 1\r\n".encode() in texts(tmp_path.glob("*"), cls=bytes)


def test_constraints_bind():
    assert max(map(len, sampler(Annotated[str, Near(SAMPLES), MaxLen(36)]).samples(200, seed=1))) == 36


def test_bad_samples_say_what_to_do(tmp_path, monkeypatch):
    (tmp_path / "latin.txt").write_bytes(b"fine\n\xe9")
    monkeypatch.setattr(near, "MAX_SAMPLE_BYTES", 100)
    for samples, message in [
        (tmp_path.glob("*.toml"), "no samples.*glob"),
        ([Path("missing.txt")], "missing.txt cannot be read"),
        ([tmp_path / "latin.txt"], "latin.txt, line 2: the text is not UTF-8.*beside bytes"),
        (["a", "a" * 101], "sample 2: a sample may have 100 bytes"),
        (int, "gives int"),
    ]:
        with pytest.raises(UnsupportedTypeError, match=message):
            texts(samples)
    assert b"fine\n\xe9" in texts([tmp_path / "latin.txt"], cls=bytes)
    for samples, message in [("one sample", "in a list"), (tmp_path, "glob"), ([1], "str, bytes or a Path")]:
        with pytest.raises(OptionError, match=message):
            Near(samples)


def test_a_failure_shrinks_and_outlives_its_samples(project):
    source = """
        from pytest_boltzmann import Near

        @pytest.mark.boltzmann(examples=500)
        def test_it(text: Annotated[str, Near({!r})]):
            assert "[[" not in text
    """
    project.write(source.format(SAMPLES)).run("--boltzmann-seed=1").stdout.fnmatch_lines(["text = '[[][[]'"])
    project.write(source.format(["other"])).run().stdout.fnmatch_lines(["The saved failure fails again*"])
