"""Hears the conversation partner through a microphone, and turns their speech into text on this computer."""
