"""SSVEP: every key flickers at its own frequency, and the person looks at theirs."""
