"""Starts the programs that the carer has listed, and knows which programs run what is typed."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from stimuli.errors import SpellerError

# A run that hangs is killed with its children. A go-between that exits at once keeps an unsaved letter out of those.
_STARTER = """
import subprocess, sys
try:
    subprocess.Popen(sys.argv[1:])
except OSError as error:
    sys.exit(error.errno)
"""
_START_S = 20.0
_TERMINALS = re.compile(
    r".*(terminal|console|rxvt).*|.*term|(.*\.)?(konsole|alacritty|kitty|tilix|terminator|terminology|guake|yakuake"
    r"|tilda|sakura|st|st-256color|foot|kgx|ptyxis|ghostty|blackbox|hyper|tabby|warp|wezterm-gui|putty|mintty"
    r"|cmd|powershell|powershell_ise|pwsh|conhost|conemu(64)?|wsl"
    r"|krunner|rofi|dmenu|gmrun|xfrun4|xfce4-appfinder|lxqt-runner|searchhost|searchapp)"  # these launch what is typed
)


def is_terminal(name: str) -> bool:
    """Return whether a program or window class of this name runs what is typed into it."""
    return bool(_TERMINALS.fullmatch(name.lower()))


def start_program(arguments: Sequence[str]) -> None:
    """Start a program apart from the speller, with no shell. Raise `SpellerError` if it cannot be found."""
    if isinstance(arguments, str) or not arguments:
        raise SpellerError('Give a program as a list of its name and its arguments, such as ["mousepad", "note.txt"].')
    if not (program := shutil.which(os.path.expanduser(arguments[0]))):  # noqa: PTH111, Path drops a leading ./
        raise SpellerError(f"The program '{arguments[0]}' was not found. Install it, or give its whole path.")
    if sys.platform == "win32" and Path(program).suffix.lower() in (".bat", ".cmd"):
        raise SpellerError(f"Windows would run '{arguments[0]}' through a shell. Name the program's .exe instead.")
    started = subprocess.run(
        [sys.executable, "-I", "-S", "-c", _STARTER, program, *arguments[1:]],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,  # no pipe, which the program could inherit and hold open
        stderr=subprocess.DEVNULL,
        timeout=_START_S,
        start_new_session=True,  # so that Ctrl+C in the speller's terminal spares it too
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    if started.returncode:
        reason = os.strerror(started.returncode)
        raise SpellerError(f"The program '{arguments[0]}' did not start ({reason}). Check that it runs by itself.")
