"""The keys with which the person uses other programs."""
