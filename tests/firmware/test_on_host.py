import subprocess
from pathlib import Path

import pytest

SIXTEEN_BIT_OCTETS = ["-DOCTET_TYPE=uint16_t"]  # as on the DSP


@pytest.mark.parametrize("flags", [[], SIXTEEN_BIT_OCTETS], ids=["8-bit", "16-bit"])
def test_the_core_survives_random_bytes_under_the_sanitizers(run_on_host, flags):
    done = run_on_host("../tests/firmware/fuzz_core.c", flags=flags)
    assert done.stdout == "ok\n", done.stderr


def test_the_f2812_port_writes_the_right_registers(run_on_host):
    sources = ("core/runner.c", "ports/f2812/port.c", "../tests/firmware/f2812_on_host.c")
    done = run_on_host(*sources, flags=["-DF2812_ON_HOST", *SIXTEEN_BIT_OCTETS])
    assert done.stdout == "ok\n", done.stderr


def cppcheck(*sources):
    """What cppcheck finds for the DSP. Its own table of sized types assumes 8-bit chars, so they are spelled out."""
    port = Path(__file__).parents[2] / "firmware/ports/f2812"
    types = {"int16_t": "int", "uint16_t": "unsigned", "uint_least8_t": "unsigned"}
    types |= {"int32_t": "long", "uint32_t": "unsigned long", "cregister": "", "interrupt": ""}
    command = ["cppcheck", "-q", "--std=c99", "--enable=warning,portability", "--template={id}: {file}:{line}"]
    command += [f"--platform={port / 'cppcheck-platform.xml'}", f"-I{port.parents[1] / 'core'}"]
    command += [f"-D{name}={meaning}" for name, meaning in types.items()]
    done = subprocess.run(
        [*command, port / "port.c", port.parents[1] / "core", *sources], capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


def test_cppcheck_finds_nothing_in_the_f2812_port_as_a_16_bit_target():
    assert cppcheck() == (0, "")


@pytest.mark.parametrize("shifted", ["1u", "half"])
def test_and_would_find_what_is_wrong_only_with_16_bits(tmp_path, shifted):
    (tmp_path / "wrong.c").write_text(f"uint32_t upper(uint16_t half) {{ return {shifted} << 16; }}")
    assert "shiftTooManyBits" in cppcheck(tmp_path / "wrong.c")[1]
