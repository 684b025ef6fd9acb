"""Which keyboard suits a person: a short calibration on each that they can use, within ten minutes."""

import random
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, get_args

from speller.loop.keyboard import Keyboard, Sight
from speller.rig.run import Run
from speller.settings.files import languages, load_settings
from speller.storage.profile import Profile
from speller.tasks.calibrate.abilities import Abilities
from speller.tasks.calibrate.calibration import calibrate
from speller.tasks.calibrate.verdict import Verdict
from speller.tasks.personal import personal_keyboard
from stimuli.errors import SpellerError

LIMIT_S = 600.0
_BETWEEN_S = 12.0  # to open a rig, and to judge
_LEAST_S = 60.0  # a shorter try would tell nothing
_WORTH = {"keys": 1.0, "spot": 1.5, "none": 2.0}  # of the time: the less the eyes do, the fainter the response
_FAST_ENOUGH = 6.0  # keys a minute that no keyboard for poorer sight would beat


class Tried(NamedTuple):
    """A keyboard that was tried, with the verdict on its calibration."""

    preset: str
    keyboard: Keyboard
    verdict: Verdict

    @property
    def speed(self) -> float:
        """The expected keys a minute, or 0 if the verdict is poor."""
        return 0.0 if self.verdict.poor else self.verdict.keys_a_minute


def candidates(profile: Profile, abilities: Abilities, changes: Sequence[str] = ()) -> dict[str, Keyboard]:
    """Return the keyboards that these abilities and the safety settings allow, by preset, the quickest to try first.

    One that the person's language lacks is left out.
    """
    allowed = get_args(Sight)[get_args(Sight).index(abilities.best_sight) :]
    changes = [*changes, *(f"{name}={value}" for name, value in abilities.settings.items())]
    wanted = {name: load_settings(name, changes) for name in abilities.presets}
    there = {name: each for name, each in wanted.items() if each.language in languages(each.layout)} or wanted
    keyboards = {name: personal_keyboard(settings, profile) for name, settings in there.items()}
    return {
        name: keyboard
        for name, keyboard in keyboards.items()
        if keyboard.sight in allowed
        and (abilities.flicker or not keyboard.plan(random.Random(0)).flickers)
        and not any(each.blocking for each in keyboard.conflicts(bool(profile.facts.risky_allowed)))
    }


def try_each(
    keyboards: dict[str, Keyboard], open_run: Callable[[Keyboard], AbstractContextManager[Run]]
) -> list[Tried]:
    """Calibrate on each keyboard in turn within the time limit, skipping any that an earlier one outdoes.

    Each calibration is kept, so the person can spell at once. Escape ends the whole check.
    """
    tried, left_s, waiting = list[Tried](), LIMIT_S, dict(keyboards)
    for preset, keyboard in keyboards.items():
        share_s = left_s * _WORTH[keyboard.sight] / sum(_WORTH[each.sight] for each in _rivals(waiting, keyboard))
        del waiting[preset]
        if share_s < _LEAST_S or any(_outdoes(each, keyboard) for each in tried):
            continue
        try:
            verdict, used_s, stopped = _try_one(open_run(keyboard), share_s - _BETWEEN_S)
        except SpellerError as error:
            if not tried:
                raise
            verdict, used_s, stopped = Verdict(str(error)), 0.0, False  # what is known of the others must not be lost
        tried.append(Tried(preset, keyboard, verdict))
        left_s -= used_s + _BETWEEN_S
        if stopped:
            break
    return tried


def _try_one(opened: AbstractContextManager[Run], within_s: float) -> tuple[Verdict, float, bool]:
    """Calibrate once, and return the verdict, the seconds that it took, and whether the operator ended it."""
    with opened as run:
        run.note(f"Trying: {run.keyboard.settings.title}.")
        began_s = run.rig.now()
        return calibrate(run, within_s=within_s), run.rig.now() - began_s, run.stopped


def best_of(tried: Sequence[Tried]) -> Tried | None:
    """Return the fastest of the keyboards that were tried, or None if none worked."""
    return max((each for each in tried if each.speed), key=lambda each: each.speed, default=None)


def in_words(tried: Sequence[Tried], extras: Sequence[str] = ()) -> str:
    """Return the recommendation with its extras, and each keyboard's outcome. Raise `SpellerError` without any."""
    if not tried:
        raise SpellerError("No keyboard is allowed by this sight and these safety settings. Check both.")
    found = "; ".join(f"{each.keyboard.settings.title}: {_outcome(each)}" for each in tried)
    if best := best_of(tried):
        advice = f"Recommended: {best.keyboard.settings.title} ({best.preset}). Expect about {_outcome(best)}."
        added = f" Use it with {'; and '.join(extras)}." * bool(extras)
        return f"{advice} It is calibrated and ready.{added}\nTried: {found}."
    if late := next((each for each in tried if each.verdict.late_share), None):
        return f"{late.verdict.text}\nTried: {found}."
    return f"No keyboard worked well enough. Check the electrodes, rest, and try a full calibration.\nTried: {found}."


def _rivals(waiting: dict[str, Keyboard], present: Keyboard) -> list[Keyboard]:
    """Return the waiting keyboards that time is kept for.

    Somebody who can look about is not asked to sit through sound as well.
    """
    return [each for each in waiting.values() if each.shows_light or present.sight != "keys"]


def _outdoes(tried: Tried, coming: Keyboard) -> bool:
    return tried.keyboard.sight != coming.sight and tried.speed >= (_FAST_ENOUGH if coming.shows_light else 1)


def _outcome(tried: Tried) -> str:
    if tried.verdict.accuracy is None or (tried.verdict.late_share and not tried.speed):
        return f"not judged ({tried.verdict.text.partition('.')[0]})"
    return f"{max(1, round(tried.speed))} keys a minute" if tried.speed else "no clear response"
