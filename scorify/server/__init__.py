"""`scorify serve`: the page, with mending, for a browser on this computer."""
