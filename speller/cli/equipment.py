"""Commands that check and set up the rig."""

import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from speller.cli.shared import (
    Amplifier,
    Changes,
    Config,
    Json,
    Language,
    Stream,
    input_from,
    print_json,
    print_table,
    settings_from,
)
from stimuli.errors import SpellerError


def doctor(
    stream: Stream = None,
    amplifier: Amplifier = None,
    seconds: Annotated[float, typer.Option(min=0.1, max=120, help="How long to listen to the stream.")] = 5.0,
    config: Config = "p300-sub-block",
    language: Language = None,
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Check libraries, display, sound, board, storage and stream."""
    from speller.rig.doctor import examine

    found = examine(input_from(stream, amplifier), seconds, settings_from(config, changes, language))
    if as_json:
        print_json(found)
    else:
        print_table(
            ["Check", "", "Finding"],
            [(c["name"], "ok" if c["ok"] else "PROBLEM", c["message"]) for c in found["checks"]],
        )
        for problem in found["stream"]["problems"]:
            print(f"- {problem}")
    raise typer.Exit(0 if all(check["ok"] for check in found["checks"]) else 1)


def amplifiers() -> None:
    """List the amplifiers that --amplifier reads directly."""
    from speller.acquisition.amplifiers import board_ids, place_kind

    rows = [(name, place_kind(name) or "nothing; its EEG is simulated") for name in board_ids()]
    print_table(["Amplifier", "What may follow its name and a colon"], [*rows, ("playback", "AMPLIFIER:FILE")])


def channels(
    stream: Stream = None,
    amplifier: Amplifier = None,
    names: Annotated[str | None, typer.Option(metavar="Fz,Cz,…", help="One for each channel; '' forgets them.")] = None,
    exclude: Annotated[str | None, typer.Option(metavar="T7,T8,…", help="Leave out these and no others.")] = None,
) -> None:
    """Show, name and exclude a stream's channels. It is remembered for that amplifier."""
    from speller.rig.devices import open_source, remember_channels

    eeg = input_from(stream, amplifier)
    if names is not None or exclude is not None:
        with closing(open_source(eeg.open())) as source:
            remember_channels(source, _listed(names), _listed(exclude))
    with closing(open_source(eeg.open())) as source:
        rows = [
            (n, name, "EEG" if name in source.montage.eeg else "left out")
            for n, name in enumerate(source.montage.names, 1)
        ]
    print_table(["Channel", "Name", "Use"], rows)


def timing(
    channel: Annotated[
        str, typer.Option(metavar="NAME", help="With the photodiode, the board's onset pin or the sound.")
    ],
    config: Config = "p300-sub-block",
    stream: Stream = None,
    amplifier: Amplifier = None,
    pulses: Annotated[int, typer.Option(min=5, max=500)] = 20,
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Measure the delay between an event and its light or sound, and store it for this rig."""
    from speller.rig.delay import measure
    from speller.rig.devices import live_rig
    from speller.settings.files import load_keyboard
    from speller.storage import amplifier_memory

    settings = settings_from(config, changes)
    with live_rig(keyboard := load_keyboard(settings), input_from(stream, amplifier)) as rig:
        delay = measure(rig, channel, pulses, keyboard.device)
    with amplifier_memory.editing(rig.source.name, len(rig.source.montage.names)) as remembered:
        remembered.offsets_s[keyboard.device] = delay.delay_s
    if as_json:
        print_json(delay._asdict())
    else:
        print(f"Delay {1e3 * delay.delay_s:.1f} ms, jitter {1e3 * delay.jitter_s:.1f} ms, from {delay.pulses} pulses.")
        print(f"Stored for '{rig.source.name}' and the {keyboard.device}. Calibrate again if it has changed much.")


def board(
    port: Annotated[str, typer.Option(metavar="DEVICE", help="Where it is not found by itself.")] = "",
    seconds: Annotated[float, typer.Option(min=0, max=60, help="For each key; 0 only lists the boards.")] = 1.0,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE.svg", help="Only draw the true-size key template.")
    ] = None,
    config: Config = "led-qwerty",
) -> None:
    """List the LED boards, and light each key in turn to check the wiring."""
    from speller.settings.files import load_keyboard
    from speller.textfiles import check_replaceable
    from stimuli.board.driver import BoardOptions, find_board
    from stimuli.board.link import likely_ports
    from stimuli.board.template import template_svg

    settings = settings_from(config, ())
    if not (keyboard := load_keyboard(settings)).on_board:
        raise SpellerError(f"'{config}' does not use the LED board. Use --config led-qwerty.")
    layout = keyboard.layout
    if template:
        check_replaceable(template, ".svg")
        template.write_text(template_svg(layout), "utf-8")
        print(f"Template: {template}")
        return
    port = port or settings.flicker.port
    print(f"Ports that may be boards: {port or ', '.join(likely_ports()) or 'none'}")
    with closing(find_board(port, time.perf_counter, BoardOptions())) as found:
        print(f"A board answers. Its clock is {found.clock.error_ppm / 1e4:+.2f}% off, which is corrected.")
        for key, name in enumerate(layout.keys if seconds else ()):
            print(f"Key {key} is lit: {name}", flush=True)
            found.hold([key], seconds)


def _listed(text: str | None) -> list[str] | None:
    return None if text is None else text.replace(",", " ").replace(";", " ").split()
