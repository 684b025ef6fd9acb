"""Selection after selection. It imports no storage, settings files or window. Private."""
