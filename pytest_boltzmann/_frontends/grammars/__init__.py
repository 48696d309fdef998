"""Text from a context-free grammar.

A reader turns a grammar into `ebnf`. `translation` makes a term of each rule, so that values are parse trees. A writer
then turns each tree into text.
"""
