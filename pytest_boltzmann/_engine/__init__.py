"""The stages wired together: from a hint and options to a window, a model and values."""
