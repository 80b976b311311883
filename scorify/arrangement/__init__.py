"""Views of the music: each file changes what is shown, and every note keeps its id."""
