"""c-VEP: every key blinks its own pseudo-random code, and the person looks at theirs."""
