"""A person's frequency plan, and a clinician's edits to it. Each edit is checked, and earlier plans are kept."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from pathlib import Path

from speller.paradigms.ssvep.flicker_keyboard import FlickerKeyboard
from speller.settings.files import load_keyboard
from speller.settings.schema import Settings
from speller.spreadsheets import read_table, write_table
from speller.storage import disk
from speller.storage.profile import FrequencyPlan, Profile
from speller.textfiles import nearest
from stimuli import safety
from stimuli.errors import SpellerError
from stimuli.flicker import place

CANDIDATES = 50
_LADDERS_HZ = {"board": (5.0, 0.1), "screen": (7.6, 0.15)}  # each within one octave, so that none is a harmonic


class Planner:
    """Proposes, checks and stores one person's frequency plans for one keyboard. Only `adopt` stores anything."""

    def __init__(self, profile: Profile, settings: Settings) -> None:
        if not (keyboard := load_keyboard(settings)).tunable:
            raise SpellerError("This preset has no frequencies to fit. Use --config led-qwerty or ssvep-screen.")
        self.profile, self.keyboard = profile, FlickerKeyboard(settings, keyboard.layout)
        self.keys = self.keyboard.layout.keys

    @property
    def history(self) -> list[FrequencyPlan]:
        """All plans, oldest first. Plan 0 is the preset's; the last one holds."""
        preset = FrequencyPlan(frequencies=[code.hz for code in self.keyboard.codes], note="the preset's")
        return [preset, *map(self._with_help, self.profile.facts.plans.get(self.keyboard.kind, []))]

    def _with_help(self, plan: FrequencyPlan) -> FrequencyPlan:
        """Return the plan with a frequency for every key. A stored plan may lack the last key, Help."""
        if len(self.keys) == len(plan.frequencies):
            return plan
        return plan.model_copy(update={"frequencies": [code.hz for code in self.keyboard_with(plan.frequencies).codes]})

    @property
    def plan(self) -> FrequencyPlan:
        """The plan in use, as a fresh copy that may be edited."""
        return self.history[-1]

    @property
    def responses(self) -> dict[float, float]:
        """The person's screened responses in decibels over background, by frequency in hertz."""
        return dict(self.profile.facts.responses.get(self.keyboard.kind, []))

    @property
    def candidates(self) -> list[float]:
        """The frequencies in hertz that a screening tries on this device."""
        lowest_hz, step_hz = _LADDERS_HZ[self.keyboard.settings.flicker.device]
        return [round(lowest_hz + rank * step_hz, 2) for rank in range(CANDIDATES)]

    def keyboard_with(self, frequencies: Sequence[float]) -> FlickerKeyboard:
        """Return the keyboard with these frequencies in hertz, by key, and the default phases."""
        settings = self.keyboard.settings.changed({"flicker.frequencies": frequencies, "flicker.phases": ()})
        return FlickerKeyboard(settings, self.keyboard.layout)

    def conflicts(self, plan: FrequencyPlan) -> list[safety.Conflict]:
        """Return what is wrong with a plan: excluded or shared frequencies, and the keyboard's own conflicts."""
        banned = [
            safety.Conflict((key,), f"{key} at {hz:g} Hz is excluded for this person. Choose another, or allow it.")
            for key, hz in zip(self.keys, plan.frequencies)
            if hz in plan.banned
        ]
        shared = [
            safety.Conflict((a, b), f"{a} and {b} share {hz:g} Hz, so spelling needs a calibration first.", False)
            for (a, hz), (b, other_hz) in combinations(zip(self.keys, plan.frequencies), 2)
            if hz == other_hz
        ]
        return banned + shared + self.keyboard_with(plan.frequencies).conflicts(bool(self.profile.facts.risky_allowed))

    def adopt(self, plan: FrequencyPlan, note: str) -> list[str]:
        """Store a plan as the one in use, and return up to three warnings. One with a blocking conflict is refused."""
        found = self.conflicts(plan)
        if blocking := [conflict.message for conflict in found if conflict.blocking]:
            raise SpellerError("The plan is unchanged. " + " ".join(blocking[:3]))
        with self.profile.editing() as facts:
            stamped = plan.model_copy(update={"made": disk.timestamp(), "note": note})
            facts.plans.setdefault(self.keyboard.kind, []).append(stamped)
        return [conflict.message for conflict in found[:3]]

    def pinned(self, wanted: Mapping[str, float | None]) -> FrequencyPlan:
        """Return the plan with the named keys pinned to these frequencies.

        None frees a key. A key that held the wanted frequency gets this key's old one.
        """
        plan = self.plan
        for name, hz in wanted.items():
            key = self._index(name)
            plan.pinned = sorted(set(plan.pinned) - {key} if hz is None else {*plan.pinned, key})
            if hz is not None:
                hz = _to_centihertz(hz)
                if holders := [k for k, own in enumerate(plan.frequencies) if own == hz and k not in plan.pinned]:
                    plan.frequencies[holders[0]] = plan.frequencies[key]
                plan.frequencies[key] = hz
        return plan

    def excluding(self, frequencies: Iterable[float], undo: bool = False) -> FrequencyPlan:
        """Return the plan with these frequencies excluded, or with `undo`, allowed again.

        A key at an excluded frequency gets the best one that is free.
        """
        plan, named = self.plan, set(map(_to_centihertz, frequencies))
        plan.banned = sorted(set(plan.banned) - named if undo else {*plan.banned, *named})
        for key, hz in enumerate(plan.frequencies):
            if hz in plan.banned:
                others = plan.frequencies[:key] + plan.frequencies[key + 1 :]
                plan.frequencies[key] = self._fill(others, plan.banned)[-1]
                plan.pinned = [pin for pin in plan.pinned if pin != key]
        return plan

    def from_responses(self) -> FrequencyPlan:
        """Return a plan of the strongest frequencies, around those that are pinned, with neighbours far apart."""
        plan = self.plan
        pins = {key: plan.frequencies[key] for key in plan.pinned}
        plan.frequencies = place(self._fill(list(pins.values()), plan.banned), self.keyboard.layout, pins)
        return plan

    def number_before(self) -> int:
        """Return the number of the plan to go back to, or -1 if there is none.

        It is the one before the first that was like the present one, so that going back again goes further back.
        """
        choices = [plan.model_dump(exclude={"made", "note"}) for plan in self.history]
        return choices.index(choices[-1]) - 1

    def earlier(self, number: int) -> FrequencyPlan:
        """Return the plan with this number in the history, or refuse if there is none."""
        history = self.history
        if not 0 <= number < len(history):
            raise SpellerError(
                f"There is no such earlier plan; the plans are 0 to {len(history) - 1}. Name one of them."
            )
        return history[number]

    def read(self, path: Path) -> FrequencyPlan:
        """Return the plan with the frequencies and pins of a table, which needs one row for every key."""
        plan, seen = self.plan, dict[int, bool]()
        for row in read_table(path, ["key", "frequency_hz"]):
            name = row.text("key")
            key = self._index(name[1:] if name.startswith("'") and len(name) > 1 else name, f"{row.place}: ")
            if key in seen:
                raise SpellerError(f"{row.place}: the key {self.keys[key]} comes twice. Keep one row.")
            plan.frequencies[key], seen[key] = _to_centihertz(row.number("frequency_hz", small=True)), row.yes("pinned")
        if missing := [name for key, name in enumerate(self.keys) if key not in seen]:
            raise SpellerError(f"{path} has no row for {', '.join(missing)}. Give every key a frequency.")
        plan.pinned = sorted(key for key in seen if seen[key])
        return plan

    def write(self, path: Path) -> None:
        """Write the plan in use as a CSV file with the columns key, frequency_hz and pinned."""
        plan = self.plan
        rows = zip(range(len(self.keys)), self.keys, plan.frequencies)
        write_table(
            path,
            [
                {"key": name, "frequency_hz": hz, "pinned": "yes" if key in plan.pinned else "no"}
                for key, name, hz in rows
            ],
        )

    def _index(self, name: str, place: str = "") -> int:
        if name.strip().upper() not in self.keys:
            raise SpellerError(f"{place}There is no key '{name}'. {nearest(name.upper(), self.keys)}")
        return self.keys.index(name.strip().upper())

    def _fill(self, kept: list[float], banned: Sequence[float]) -> list[float]:
        """Add the strongest frequencies that get on with those kept, until every key has one."""
        responses, spare = self.responses, [round(0.1 * tenth, 1) for tenth in range(50, 150)]
        ranked = sorted(responses, key=responses.__getitem__, reverse=True)
        spare.sort(key=lambda hz: -min((abs(hz - other) for other in kept), default=0))
        for hz in [*ranked, *spare]:
            clashes = (abs(hz - other) < 0.095 or safety.are_harmonics(hz, other) for other in kept)
            if len(kept) < len(self.keys) and hz not in banned and not any(clashes):
                kept = [*kept, hz]
        if len(kept) < len(self.keys):
            raise SpellerError("Too few frequencies are left for all keys. Allow some with `exclude --undo`.")
        return kept


def _to_centihertz(hz: float) -> float:
    if not math.isfinite(hz):
        raise SpellerError(f"{hz} is no frequency. Give a number like 8.25.")
    return round(hz, 2)
