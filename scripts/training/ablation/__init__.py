"""What each hand-made rule of notes/ and rhythm/ gains on validation data."""
