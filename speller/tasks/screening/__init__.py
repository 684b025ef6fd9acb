"""A person's own flicker frequencies. Private."""
