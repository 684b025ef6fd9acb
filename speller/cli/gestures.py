"""Commands on the switch from the cap."""

from pathlib import Path
from typing import Annotated

import typer

from speller.cli.shared import Json, print_json, print_table

app = typer.Typer(help="Try the switch from the cap on recordings. The console teaches it.")


@app.command()
def evaluate(
    train: Annotated[Path, typer.Option(metavar="FILE", help="EEG with a marker at each try of the gesture.")],
    test: Annotated[Path, typer.Option(metavar="FILE", help="EEG whose markers serve only for the count.")],
    gesture: Annotated[str, typer.Option(metavar="MARKER", help="The name of the gesture's marker.")] = "eyebrow",
    as_json: Json = False,
) -> None:
    """Learn a gesture from one file, run the live detector on another, and count where the switch closed."""
    from speller.gestures import evaluation
    from speller.storage.opening import open_recording

    model, recording = evaluation.learn(open_recording(train), gesture), open_recording(test)
    events = evaluation.detect(model, recording)
    counts = evaluation.count(events, evaluation.cues_of(recording, gesture))
    if as_json:
        print_json(counts)
    else:
        print_table(["Marker", "Found", "Of"], [(name, each["found"], each["of"]) for name, each in counts.items()])
        kinds = [event.kind for event in events]
        print(f"In all {recording.seconds:.0f} s, presses: {kinds.count('press')}; holds: {kinds.count('hold')}.")
