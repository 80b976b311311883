"""From timed notes to a written score."""
