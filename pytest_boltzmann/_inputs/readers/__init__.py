"""One module for each library or kind of class.

To add one, write a module that ends in a `Reader` (see `records.py`; `attrs.py` is a short one), and list it in
`kinds.py`. A library is recognised by its classes' attributes, and is never imported. Give a new reader
`is_on_request`, so that fields which have kept their defaults so far go on doing so.
"""
