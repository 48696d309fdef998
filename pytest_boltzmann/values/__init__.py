"""Between derivations and objects: building, repairing, measuring, printing and storing."""
