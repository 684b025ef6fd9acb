"""The desktop icon, and the start at login, each as its platform has it."""

import os
import plistlib
import re
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

from stimuli.errors import SpellerError

_PASSED_ON = ("SPELLER_HOME", "LSLAPICFG")  # a desktop knows nothing of a terminal's variables
_MAC_PATH = "/opt/homebrew/bin:/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin"  # launchd's own lacks Homebrew
_START_WITH_VARIABLES = (  # a Windows shortcut can hold none, and cmd's `set` would act on a path's & and %
    "import os, sys; os.environ.update(each.split('=', 1) for each in sys.argv[2:]); "
    "from speller.cli import main; main(sys.argv[1:2])"
)
_MINIMISED = 7  # SW_SHOWMINNOACTIVE


def make(at_login: bool) -> list[Path]:
    """Write the icons, write or remove the start at login, and return the files that were written."""
    *icons, login = _paths()
    login.unlink(missing_ok=True)
    for path in (written := [*icons, *[login] * at_login]):
        path.parent.mkdir(parents=True, exist_ok=True)
        _WRITERS[path.suffix](path)
    return written


def remove() -> list[Path]:
    """Delete the icons and the start at login, and return the files that were deleted."""
    for path in (found := [path for path in _paths() if path.exists()]):
        path.unlink()
    return found


def starts_at_login() -> bool:
    """Return whether the speller is set to start at each login."""
    return _paths()[-1].exists()


def _paths() -> list[Path]:
    """Return the paths of this platform's shortcuts. The one for the login comes last."""
    desktop, system = platformdirs.user_desktop_path(), sys.platform
    if system == "win32":
        programs = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs")
        return [folder / "Speller.lnk" for folder in (desktop, programs, programs / "Startup")]
    if system == "darwin":
        return [desktop / "Speller.command", Path.home() / "Library" / "LaunchAgents" / "speller.plist"]
    folders = desktop, platformdirs.user_data_path("applications"), platformdirs.user_config_path("autostart")
    return [folder / "speller.desktop" for folder in folders]


def _command() -> list[str]:
    """Return the command that starts the speller, with the variables that are set now."""
    variables = [f"{name}={Path(os.environ[name]).resolve()}" for name in _PASSED_ON if os.environ.get(name)]
    if variables and sys.platform == "win32":
        return [sys.executable, "-P", "-c", _START_WITH_VARIABLES, "start", *variables]
    return [*(["/usr/bin/env", *variables] if variables else []), sys.executable, "-P", "-m", "speller", "start"]


def _write_entry(path: Path) -> None:
    fields = {"Type": "Application", "Name": "Speller", "Comment": "Type and speak through EEG"}
    fields |= {"Exec": " ".join(map(_quoted, _command())), "Icon": "input-keyboard", "Terminal": "false"}
    fields["Categories"] = "Utility;Accessibility;"
    path.write_text("[Desktop Entry]\n" + "".join(f"{name}={value}\n" for name, value in fields.items()), "utf-8")
    path.chmod(0o755)
    with suppress(OSError, subprocess.TimeoutExpired):  # else GNOME asks before the first start
        subprocess.run(["gio", "set", path, "metadata::trusted", "true"], capture_output=True, timeout=5)


def _quoted(argument: str) -> str:
    """Quote an argument by the Desktop Entry Specification, which undoes backslashes twice."""
    if re.fullmatch(r"[\w./=-]+", argument):
        return argument
    return '"' + re.sub(r'(["`$\\])', r"\\\1", argument).replace("\\", "\\\\").replace("%", "%%") + '"'


def _write_script(path: Path) -> None:
    path.write_text(f"#!/bin/sh\nexec {shlex.join(_command())}\n", "utf-8")
    path.chmod(0o755)


def _write_agent(path: Path) -> None:
    agent = {
        "Label": "speller",
        "ProgramArguments": _command(),
        "RunAtLoad": True,
        "EnvironmentVariables": {"PATH": _MAC_PATH},
        "ProcessType": "Interactive",  # else launchd throttles its processor and disk
        "AbandonProcessGroup": True,  # the console outlives a killed guardian
    }
    path.write_bytes(plistlib.dumps(agent))


def _write_link(path: Path) -> None:
    import pythoncom
    from win32com.shell import shell

    program, *arguments = _command()
    try:
        link = pythoncom.CoCreateInstance(
            shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
        )
        link.SetPath(program)
        link.SetArguments(subprocess.list2cmdline(arguments))
        link.SetShowCmd(_MINIMISED)
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(path), True)
    except pythoncom.com_error as error:
        raise SpellerError(f"Windows did not make {path}. Make a shortcut to `Speller.cmd start` by hand.") from error


_WRITERS = {".desktop": _write_entry, ".command": _write_script, ".plist": _write_agent, ".lnk": _write_link}
