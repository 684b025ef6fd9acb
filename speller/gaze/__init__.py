"""An eye tracker as a source of evidence: it narrows the keys, and leaves it to the EEG whether one is meant."""
