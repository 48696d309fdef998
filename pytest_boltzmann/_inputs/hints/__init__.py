"""Type hints in one spelling: the words in which readers and steps speak."""
