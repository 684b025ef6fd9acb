"""Free spelling and copy spelling. Private."""
