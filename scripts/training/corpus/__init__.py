"""Public scores and performances, read once into plain tables."""
