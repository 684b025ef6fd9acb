"""Advice that names a command, put as what to do in the console."""

import re

_IN_THE_CONSOLE = {
    r"with `speller frequencies allow-risky[^`]*`": "with the box under Set up",
    r": `speller frequencies --help`": " with the box under Set up",
    r"with `speller channels`": "under Signal",
    r"with `speller model`": "under Set up",
    r"the amplifier with `speller doctor`": "the amplifier under Signal",
    r"`speller doctor` checks the sound": "test the sound under Set up",
    r"Run `speller calibrate[^`]*` with the same --config first": "Calibrate first",
    r"Pick one with --stream NAME": "Choose one under Signal",
    r"name it with --amplifier": "choose it under Signal",
    r"Give its address with --set call.notify=URL": "Write its address above",
    r" `speller demo` needs no amplifier\.": "",
}


def for_console(text: str) -> str:
    """Return the text with its command-line advice replaced by what to do in the console."""
    for command, advice in _IN_THE_CONSOLE.items():
        text = re.sub(command, advice, text)
    return text
