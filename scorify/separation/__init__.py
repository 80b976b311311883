"""From channels to one recording per source."""
