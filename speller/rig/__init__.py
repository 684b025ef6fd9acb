"""Opens the amplifier, screen and board, checks them, and puts a session together on them. Private."""
