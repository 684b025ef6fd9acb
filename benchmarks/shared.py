"""What the benchmarks have in common."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage.opening import open_recording
from speller.storage.recording import Recording
from stimuli.stage import Press


def recordings(pattern: str, part: str = "_test") -> list[Path]:
    folder = Path(os.environ.get("SPELLER_RECORDINGS") or Path(__file__).parents[2] / "shared" / "recordings")
    return sorted(folder.glob(f"{pattern}/*{part}_eeg.vhdr")) or sys.exit(
        "Set SPELLER_RECORDINGS: see docs/decoders.md."
    )


def opened(test: Path, calibrated: bool) -> tuple[Recording, Recording | None]:
    train = test.with_name(test.name.replace("_test", "_train"))
    return open_recording(test), open_recording(train) if calibrated else None


def on_all_cores(work: Callable[..., Any], jobs: Iterable[Sequence[Any]]) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, *zip(*jobs)))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


class TimedWorld(SimulatedWorld):
    """Ends the run after so long, and calls `each` as time passes."""

    def __init__(self, traits: Traits, seconds: float, each: Callable[["TimedWorld"], None]) -> None:
        self._each, self._seconds = each, seconds
        super().__init__(traits)

    @property
    def elapsed_s(self) -> float:
        return self.now_s - 1000

    def sleep(self, seconds: float) -> None:
        super().sleep(seconds)
        self._each(self)
        if self.elapsed_s > self._seconds:
            self.presses.put(Press("escape", self.now_s))
