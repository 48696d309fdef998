"""Text from a context-free grammar of the user's, written for Lark or in ABNF.

The grammar is read into one common notation. That is translated into terms, so that the values which the core makes
are parse trees, and each finished tree is written out as text. What Lark and ABNF call a rule is a *production* in
this code, since a rule is something else in the core. Messages for the user say "rule".

- `grammar.py` has `Grammar`, the public class. Start there.
- `ebnf.py` is the common notation, and `parse_trees.py` has the trees.
- `translation.py` makes the terms, and `token_leaves.py` draws the text of tokens and of the gaps between them.
- `abnf_reader.py` reads ABNF, with `abnf_text.py`, `abnf_objects.py` and `abnf_terminals.py`.
- `lark_reader.py` reads what Lark has compiled, with `factoring.py`.
- `lark_writer.py` writes a tree so that Lark reads it back, with `lark_lexers.py` and `lalr.py`.
"""
