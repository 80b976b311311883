"""Which pitches sound in each frame."""
