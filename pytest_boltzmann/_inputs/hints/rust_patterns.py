r"""Rewrites a pattern of Rust's regex crate, which pydantic uses, for Python's `re`.

    (?i)[[:alpha:]]+$    becomes    (?i:[A-Za-z]+\Z)

The pattern is read token by token, and most tokens stay as they are. A model may also ask pydantic for Python's engine,
so what only Python knows is passed on, and where the two disagree on a character, the result does not match it.
"""

import re

from .rust_characters import POSIX_CLASSES, disputed_characters, posix_class, unicode_class

_TOKEN = re.compile(
    r"""
      \\(?P<sign>[pP]) (?: \{(?P<long>[^}]*)\} | (?P<short>.) )   # A class of Unicode: \p{Greek} or \PL
    | \\[xuU] \{(?P<code>[0-9A-Fa-f]+)\}                          # A character by its code: \x{1F600}
    | \\.                                                         # Any other escape
    | \[: (?P<negated>\^?) (?P<posix>[a-z]+) :\]                  # A class of POSIX: [:alpha:]
    | \[ \^? \]?                                                  # The start of a class, whose first member may be ]
    | \(\?< (?![=!])                                              # The start of a named group
    | && | -- | ~~                                                # An operation on classes
    | \(\? (?P<added>[aimsuxRU]*) (?: -(?P<removed>[imsuxRU]+) )? (?P<after_flags>[:)])   # Flags: (?i) or (?i-s:
    | .
    """,
    re.VERBOSE | re.DOTALL,
)
_BLANKS_AND_COMMENTS = re.compile(r"(?:\s|#.*)+")
# Python's spelling of the tokens that differ in nothing else.
_SPELLINGS = {r"\z": r"\Z", "(?<": "(?P<"}


def in_python_syntax(pattern: str) -> str:
    """Gives the pattern as `re` takes it. Raises re.error for what `re` has no way to say."""
    return _Rewriter(pattern).result()


class _OpenGroup:
    """A group whose closing bracket has not been read yet. The whole pattern counts as one too.

    In Rust, `(?i)` holds from where it stands to the end of its group, and Python has no such thing. So it becomes
    `(?i:`, which is closed at the end of the group, and closed and opened again around each `|`.
    """

    def __init__(self, flags: frozenset[str]) -> None:
        self.flags = flags
        """The letters of the flags that are on."""
        self.openings_for_flags: list[str] = []
        """Each `(?i:` or the like that has been written within the group, and is still to be closed."""

    @property
    def closings_for_flags(self) -> str:
        return ")" * len(self.openings_for_flags)


class _Rewriter:
    """One pass over the tokens of a pattern."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._position = 0
        self._groups = [_OpenGroup(frozenset())]
        """The innermost comes last."""

    def result(self) -> str:
        pieces = []
        while token := self._next_token():
            pieces.append(self._outside_a_class(token))
            self._skip_blanks()
        return "".join(pieces) + self._groups[-1].closings_for_flags

    @property
    def _ignores_blanks(self) -> bool:
        return "x" in self._groups[-1].flags

    def _skip_blanks(self) -> None:
        if not self._ignores_blanks:
            return
        if ignored := _BLANKS_AND_COMMENTS.match(self._pattern, self._position):
            self._position = ignored.end()

    def _next_token(self) -> re.Match[str] | None:
        token = _TOKEN.match(self._pattern, self._position)
        if token:
            self._position = token.end()
        return token

    def _outside_a_class(self, token: re.Match[str]) -> str:
        """Gives Python's text for a token. If the token opens a class, this reads and gives the whole class."""
        text = token[0]
        group = self._groups[-1]
        if token["sign"]:
            return f"[{_inside_a_class(token)}]"
        if token["code"]:
            return _inside_a_class(token)
        if token["after_flags"]:
            return self._set_flags(token)
        if text.startswith("[") and not token["posix"]:
            return self._read_class(opening=text)
        if text == ")" and len(self._groups) > 1:
            self._groups.pop()
            return group.closings_for_flags + ")"
        if text == "|":
            return group.closings_for_flags + "|" + "".join(group.openings_for_flags)
        if text == "$" and "m" not in group.flags:
            # Python's `$` also matches before a last newline.
            return r"\Z"
        if text.startswith("("):
            self._groups.append(_OpenGroup(group.flags))
        return _without_disputed(_SPELLINGS.get(text, text), {text})

    def _set_flags(self, token: re.Match[str]) -> str:
        """Takes a token such as `(?i)` or `(?i-s:`, and gives the opening of a group of Python's with those flags."""
        added = set(token["added"])
        removed = set(token["removed"] or "")
        group = self._groups[-1]
        flags = (group.flags | added) - removed
        if "u" in removed:
            # Python turns Unicode off by turning ASCII on.
            added.add("a")
        # The other flags are dropped. Greed does not change which texts match, and blanks are taken out here.
        switched_on = "".join(sorted(added & set("aimsu")))
        switched_off = "".join(sorted(removed & set("ims")))
        opening = f"(?{switched_on}-{switched_off}:" if switched_off else f"(?{switched_on}:"
        if token["after_flags"] == ":":
            self._groups.append(_OpenGroup(flags))
        else:
            group.flags = flags
            group.openings_for_flags.append(opening)
        return opening

    def _read_class(self, opening: str) -> str:
        """Reads the rest of a class whose opening has been read, and gives Python's text for all of it."""
        start = self._position
        members = self._read_members(may_nest=True)
        if members is None:
            # Rust would not have compiled this, so it is meant for Python, where a `[` in a class is a character.
            self._position = start
            members = self._read_members(may_nest=False)
        if members is None:
            raise re.error("a class is not closed")

        is_negated = opening.startswith("[^")
        if self._ignores_blanks and not is_negated:
            # Rust passes over the blanks in a class too.
            members = [member for member in members if not member.isspace()] or members
        matched_tokens = set(members)
        if is_negated:
            # `[^\s]` matches what `\S` does.
            matched_tokens = {member.swapcase() for member in members}
        return _without_disputed(f"{opening}{''.join(members)}]", matched_tokens)

    def _read_members(self, *, may_nest: bool) -> list[str] | None:
        """Reads on to the end of a class, and gives None if it has none. A class inside it adds its members."""
        members = []
        depth = 1
        has_a_negated_class = False
        while depth > 0:
            token = self._next_token()
            if token is None:
                return None
            text = token[0]
            if text == "]":
                depth -= 1
            elif may_nest and text in ("[", "[^", "[]", "[^]"):
                depth += 1
                if "^" in text:
                    has_a_negated_class = True
                if text.endswith("]"):
                    members.append(r"\]")
            elif text in ("[]", "[^]"):
                # The bracket that ends the class came in one token with the members before it.
                members.append("\\" + text.removesuffix("]"))
                depth -= 1
            else:
                members.append(_inside_a_class(token))
        if has_a_negated_class:
            raise re.error("a negated class inside a class is not supported")
        return members


def _inside_a_class(token: re.Match[str]) -> str:
    """Gives Python's text for a token that stands between the brackets of a class."""
    text = token[0]
    if token["sign"]:
        name = token["long"] or token["short"] or ""
        return unicode_class(name, is_negated=token["sign"] == "P")
    if token["code"]:
        return rf"\U{int(token['code'], 16):08x}"
    if token["posix"] in POSIX_CLASSES:
        return posix_class(token["posix"], is_negated=bool(token["negated"]))
    if text in ("&&", "--", "~~"):
        raise re.error("operations on classes are not supported")
    if text.startswith("["):
        return "\\" + text
    return text


def _without_disputed(written: str, matched_tokens: set[str]) -> str:
    """Keeps a class or a token from matching the characters that only Python finds in it."""
    disputed = disputed_characters(matched_tokens)
    if not disputed:
        return written
    return f"(?:(?![{disputed}]){written})"
