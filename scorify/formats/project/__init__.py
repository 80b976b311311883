"""The project file, and the history that the page keeps beside it."""
