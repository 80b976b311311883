"""The page that shows a score in a browser."""
