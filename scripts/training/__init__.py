"""Makes the arrays that ship in scorify/. Nothing here is needed at run time."""
