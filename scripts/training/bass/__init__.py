"""The bass network: the bass line of a band."""
