"""Ways to a valid value where constructors or predicates refuse. `_engine/valid.py` chooses among them."""
