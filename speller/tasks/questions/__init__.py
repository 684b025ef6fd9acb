"""The question task, and its selection times. Private."""
