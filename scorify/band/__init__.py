"""What a band plays beside its notes: the beat that its drums keep."""
