"""From a tuned model to shapes: the paper's rejection sampler, and size tables."""
