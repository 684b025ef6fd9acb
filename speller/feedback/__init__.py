"""Sound, speech, the system-wide keys, and typing into other programs. Private."""
