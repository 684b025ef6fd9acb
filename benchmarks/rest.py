"""Keys typed by accident: with closed eyes, and on a sleeping keyboard. closed_loop.py has looking away."""

import sys

from benchmarks.shared import TimedWorld, on_all_cores, print_row
from speller.language.paging import ASLEEP
from speller.rig.run import Run
from speller.settings.files import load_keyboard, load_settings
from speller.simulation.participant import Traits
from speller.tasks.calibrate.calibration import simulated_calibration
from speller.tasks.personal import Known
from speller.tasks.spell.writer import Writer, spell

PEOPLE = 2


class _Sleeper(Writer):
    def editor(self, copying: str | None):
        editor = super().editor(copying)
        editor.paging.open(ASLEEP)
        return editor


def _doze(world: TimedWorld) -> None:
    world.participant.eyes_closed = world.elapsed_s % 300 > 150


def names_chosen(preset: str, seed: int, asleep: bool, minutes: float) -> list[str]:
    keyboard = load_keyboard(load_settings(preset, ["prediction.model="]))
    writer, traits = (_Sleeper if asleep else Writer)(keyboard), Traits(seed)
    run = Run(TimedWorld(traits, 60 * minutes, _doze).rig(), keyboard, warned=True)
    spell(run, writer, Known(simulated_calibration(keyboard, traits)))
    return [decision["name"] for decision in writer.decisions if decision["name"]]


if __name__ == "__main__":
    minutes = float(sys.argv[1]) if sys.argv[1:] else 30
    for preset in sys.argv[2:] or ("p300-sub-block", "ssvep-screen", "cvep-screen"):
        for asleep in (False, True):
            found = on_all_cores(names_chosen, [(preset, seed, asleep, minutes) for seed in range(PEOPLE)])
            print_row(
                preset, "asleep" if asleep else "awake", f"{sum(map(len, found))} in {PEOPLE * minutes:g} min", found
            )
