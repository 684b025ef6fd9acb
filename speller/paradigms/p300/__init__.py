"""P300: keys flash in groups, and the person counts the flashes of theirs."""
