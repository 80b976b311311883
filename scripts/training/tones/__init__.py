"""The network that names a bowed or blown instrument."""
