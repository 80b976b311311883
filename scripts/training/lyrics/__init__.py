"""The weights that place syllables on notes, from lead sheets with words."""
