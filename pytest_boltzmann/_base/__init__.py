"""Small things that several stages use. Nothing here imports a stage."""
