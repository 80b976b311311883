"""Head responses and mixing."""
