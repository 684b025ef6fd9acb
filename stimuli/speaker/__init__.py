"""Keys that are spoken, from different sides, and stamped by the audio device's clock."""
