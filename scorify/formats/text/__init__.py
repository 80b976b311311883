"""Tables of notes and files of settings, which people also edit by hand."""
