"""Commands on recordings."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from speller.cli.shared import Changes, Json, Yes, print_json, print_notes, print_table
from stimuli.errors import SpellerError

if TYPE_CHECKING:
    from speller.settings.schema import Settings
    from speller.storage.recording import Recording

Train = Annotated[Path | None, typer.Option(metavar="FILE", help="Calibrate on this. Without it, start uncalibrated.")]
DecoderName = Annotated[str | None, typer.Option("--decoder", metavar="NAME", help="docs/decoders.md lists them.")]
MayAbstain = Annotated[bool, typer.Option("--may-abstain", help="Type nothing when in doubt or at rest.")]
Recordings = Annotated[list[Path], typer.Argument(metavar="RECORDING...")]


def evaluate(
    test: Annotated[Path, typer.Option(metavar="FILE", help="The recording to decode.")],
    train: Train = None,
    decoder: DecoderName = None,
    may_abstain: MayAbstain = False,
    changes: Changes = None,
    as_json: Json = False,
) -> None:
    """Decode a recording as the live loop would, as fast as possible."""
    from dataclasses import asdict

    from speller.analysis.evaluation import decode, summarise, usual_pause_s
    from speller.settings.files import parse_changes

    recording, training, settings = _opened(test, train, decoder, changes)
    named = set(parse_changes(changes or ()))
    if idle := sorted(name for name in named if name.partition(".")[0] not in ("decoding", "pause_s")):
        raise SpellerError(f"{idle[0]} cannot change what was recorded. Set only pause_s and decoding.* here.")
    results = decode(recording, training, settings, may_abstain)
    summary = summarise(
        results, len(recording.keys), settings.pause_s if "pause_s" in named else usual_pause_s(recording)
    )
    typed = recording.text_of([result.key for result in results])
    if as_json:
        print_json({"selections": [asdict(result) for result in results], "typed": typed, "summary": summary})
        return
    rows = [(number, r.target, r.key, r.confidence, r.seconds) for number, r in enumerate(results, 1)]
    print_table(["Selection", "Target", "Key", "Confidence", "Seconds"], rows)
    print(f"\nKeys: {typed}")
    if not (training or recording.models):
        print("The decoder started uncalibrated; --train FILE calibrates it.")
    if summary:
        rates = summary["with_pauses"]
        print(
            f"{summary['accuracy']:.1%} of {summary['count']} right, in {summary['seconds']:.2f} s each. With "
            f"{summary['pause_s']:g} s pauses: {rates['net_keys_per_min']:.1f} net keys/min, "
            f"{rates['bits_per_min']:.1f} bits/min."
        )


def replay(
    file: Annotated[Path | None, typer.Argument(help="Only stream this over LSL, on loopback.")] = None,
    test: Annotated[Path | None, typer.Option(metavar="FILE", help="Spell from this, in the window.")] = None,
    train: Train = None,
    decoder: DecoderName = None,
    may_abstain: MayAbstain = False,
    seconds: Annotated[float | None, typer.Option(min=1, help="Play only so much of it.")] = None,
    name: Annotated[str, typer.Option(help="Of the stream, when only streaming.")] = "speller-replay",
    changes: Changes = None,
    yes: Yes = False,
    as_json: Json = False,
) -> None:
    """Play a recording in real time."""
    from speller.storage.opening import open_recording
    from speller.tasks.replay import replay, stream

    path = test or file
    if path is None or (test and file):
        raise SpellerError("Name one recording: `speller replay FILE` streams it, and `--test FILE` spells from it.")
    if not (test or train):
        recording = open_recording(path).first(seconds)
        line = f"Streaming {recording.seconds:.0f} s as '{name}', on loopback. Ctrl-C ends."
        stream(recording, name, lambda: print_json({"stream": name}) if as_json else print(line, flush=True))
        return
    recording, training, settings = _opened(path, train, decoder, ["window.fullscreen=false", *(changes or ())])
    result = replay(recording.first(seconds), training, settings, may_abstain, yes)
    print_json(result) if as_json else print(f"Typed from recorded EEG: {result['typed']}")


def info(file: Path, as_json: Json = False) -> None:
    """Show a recording's channels, rate, length and events."""
    from collections import Counter

    from speller.storage.opening import open_recording

    recording = open_recording(file)
    montage, events = recording.montage, Counter(label for _, label in recording.events)
    if as_json:
        channels = {"channels": montage.names, "eeg_channels": montage.eeg}
        sizes = {"rate_hz": recording.rate_hz, "seconds": recording.seconds, "selections": len(recording.selections)}
        print_json(channels | sizes | {"events": events, "notes": recording.notes})
        return
    kinds = ", ".join(f"{count} × {label[:40]}" for label, count in events.most_common(12))
    print(f"Channels:   {len(montage.eeg)} of EEG: {', '.join(montage.eeg)}", *montage.notes, sep="\n            ")
    print(f"Rate:       {recording.rate_hz:g} Hz\nLength:     {recording.seconds:.1f} s")
    print(f"Events:     {events.total()}{': ' * bool(events)}{kinds}\nSelections: {len(recording.selections)}")
    for note in recording.notes:
        print(f"Note:       {note}")


def report(
    recordings: Recordings,
    out: Annotated[Path, typer.Option("--out", "--output", "-o", metavar="FILE")] = Path("report.html"),
    train: Train = None,
) -> None:
    """Write one HTML page on one recording, or comparing several."""
    from speller.analysis.report import write_report

    print(f"Report: {write_report(recordings, out, train)}")


def export(
    recordings: Recordings,
    out: Annotated[Path, typer.Option("--out", "--output", "-o", metavar="FOLDER")] = Path("export"),
    anonymous: Annotated[bool, typer.Option("--anonymous", help="Leave out names, dates and free text.")] = False,
) -> None:
    """Write BIDS, and a table of selections."""
    from speller.analysis.export import export

    for line in export(recordings, out, anonymous):
        print(line)


def _opened(
    test: Path, train: Path | None, decoder: str | None, changes: list[str] | None
) -> tuple["Recording", "Recording | None", "Settings"]:
    from speller.analysis.evaluation import settings_of
    from speller.settings.files import parse_changes
    from speller.storage.opening import open_recording

    recording, training = open_recording(test), open_recording(train) if train else None
    print_notes(recording, training)
    recording.require_selections()
    named = {"decoding.decoder": decoder} if decoder else {}
    return (
        recording,
        training,
        settings_of(recording, parse_changes(changes or ()) | named),
    )
