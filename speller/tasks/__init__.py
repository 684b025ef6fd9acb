"""What a person can be asked to do, each whole in one module or folder. Private."""
