"""Ways to a valid value where constructors or predicates refuse. `drawing/valid.py` chooses among them."""
