"""The pins, and what ./run does when an install fails."""

import os
import shutil
import subprocess
from importlib.metadata import distributions, metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
CLAIMED = SpecifierSet(metadata("speller")["Requires-Python"])
PYTHONS = list(CLAIMED.filter(f"3.{minor}.{patch}" for minor in range(8, 20) for patch in (0, 2, 99)))
LINES = (ROOT / "constraints.txt").read_text().splitlines()


def pins_for(environment):
    lines = [Requirement(line) for line in LINES if line[:1] != "#"]
    held = [line for line in lines if not line.marker or line.marker.evaluate(environment)]
    return {canonicalize_name(line.name): str(line.specifier).removeprefix("==") for line in held}


@pytest.mark.parametrize("platform", ["linux", "win32", "darwin"])
@pytest.mark.parametrize("python", PYTHONS)
def test_the_pins_hold_for_every_python_that_is_claimed(python, platform):
    environment = {"python_version": python.rpartition(".")[0], "python_full_version": python, "extra": ""}
    environment |= {"sys_platform": platform, "platform_system": {"win32": "Windows"}.get(platform, platform.title())}
    pins = pins_for(environment)
    pinned = [each for each in distributions() if pins.get(canonicalize_name(each.name)) == each.version]
    needs = [need for each in pinned for need in map(Requirement, each.requires or ())]
    needs = [need for need in needs if not need.marker or need.marker.evaluate(environment)]
    assert len(pinned) > 0.9 * len(pins)
    assert [each.name for each in pinned if python not in SpecifierSet(each.metadata["Requires-Python"] or "")] == []
    assert [
        str(need)
        for need in needs
        if (pin := pins.get(canonicalize_name(need.name))) and not need.specifier.contains(pin, prereleases=True)
    ] == []


# Stands in for Python, pip and the speller, so that nothing is fetched. pip works while the file `online` exists.
PYTHON = """#!/bin/sh
case "$1 $2" in
"-m venv") rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python" ;;
"-m pip") touch .venv/half-done; [ -f online ] || exit 1; ln -sf /bin/echo .venv/bin/speller; rm .venv/half-done ;;
esac
"""


@pytest.fixture
def run(tmp_path):
    for name in ("run", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    for name, script in (("python3", PYTHON), ("dpkg-query", "#!/bin/sh\necho install ok installed")):
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    return lambda: subprocess.run(["./run", "spell"], env=environment, capture_output=True, text=True)


def test_a_failed_install_says_what_to_do_and_the_next_starts_afresh(run):
    failed = run()
    assert (failed.returncode, "Check the network" in failed.stderr) == (1, True)
    Path(".venv/left-over").touch()
    Path("online").touch()
    assert (run().stdout, Path(".venv/left-over").exists()) == ("spell\n", False)


def test_a_failed_update_leaves_the_speller_working(run):
    Path("online").touch()
    run()
    Path("online").unlink()
    Path("constraints.txt").write_text("changed")
    again = run()
    assert (again.stdout, "The update failed" in again.stderr) == ("spell\n", True)
