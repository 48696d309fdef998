"""The convex programme, its refinement and the disk cache. Numbers in, numbers out."""
