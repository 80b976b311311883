"""Follow the lead singer, alone or in any mix, and find the notes that were meant."""
