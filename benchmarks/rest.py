"""False keys in free spelling: over two simulated hours of rest, and on the real rest trials."""

from dataclasses import replace

from benchmarks.shared import TimedWorld, on_all_cores, opened, print_row, recordings, spell_freely
from speller.analysis.evaluation import REST, decode, settings_of
from speller.loop.attention import REST_IDLE
from speller.simulation.participant import Traits

PEOPLE, MINUTES = 4, 30


def _doze(world: TimedWorld) -> None:
    world.participant.eyes_closed = world.elapsed_s % 300 > 150


def false_keys(preset: str, seed: int) -> int:
    writer = spell_freely(preset, TimedWorld(Traits(seed), 60 * MINUTES, _doze), calibrated=preset != "ssvep-yes-no")
    return sum(decision["key"] is not None for decision in writer.decisions)


def real_rest() -> None:
    results = []
    for path in recordings("ssvep/exoskeleton"):
        test, train = opened(path, calibrated=True)
        idle = [replace(each, asked={"rest": REST_IDLE, "forced": False}) for each in test.selections]
        results += decode(replace(test, selections=idle), train, settings_of(test))
    rests, meant = ([r for r in results if (r.target == REST) == resting] for resting in (True, False))
    typed, minutes = sum(result.key is not None for result in rests), sum(result.seconds for result in rests) / 60
    print_row(
        "real rest",
        f"{typed} in {minutes:.1f} min",
        f"{sum(r.key == r.target for r in meant) / len(meant):.0%} of keys right",
    )


if __name__ == "__main__":
    real_rest()
    for preset in ("p300-sub-block", "ssvep-screen", "ssvep-yes-no"):
        typed = sum(on_all_cores(false_keys, [(preset, seed) for seed in range(PEOPLE)]))
        print_row(preset, f"{typed} in {PEOPLE * MINUTES} min", f"{typed / PEOPLE / MINUTES:.3f}")
