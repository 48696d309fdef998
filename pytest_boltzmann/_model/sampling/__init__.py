"""Sampling: drawing a shape from a tuned model, with a size in a given window.

There are two methods, which give the same distribution. `methods` chooses between them, and is the entry point.

The paper's method is rejection: draw shapes freely until one has a size in the window.

- `rejection`: the sampler.
- `knuth_yao`: how it chooses a rule with few random bits.

Size tables waste nothing: they draw the size first, and then share it out among the parts of the shape.

- `tables`: works out the probability of each size for each symbol.
- `series`: the arithmetic that this needs.
- `moves`: the ways to share out a size, and how likely each is.
- `splitting`: the sampler, which chooses among those quickly.
"""
