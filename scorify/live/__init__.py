"""Notes from sound as it arrives."""
