"""The drum network: which drums of a kit are struck, alone or inside a band."""
