"""The readers. A reader is what is known of the classes of one other library, or of one kind of class.

`records.py` says what a reader is, and `all_readers.py` lists them all and asks them in turn. `containers.py` and
`draw_logs.py` are no readers, and are called directly. Our own objects in a hint plug in through `front_ends.py`.

To add a reader, write a module that ends in a `Reader` (`attrs.py` is a short one), and list it in `all_readers.py`.
Recognise the library by its classes' attributes, since it need not be installed. Give the new reader `is_on_request`,
so that fields which have kept their defaults so far go on doing so.
"""
