"""The ways of telling keys apart, each in one folder. The registry lists them. Private."""
