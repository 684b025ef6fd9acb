"""What a person can still do, by sight, movement and comfort, and what follows from it for their keyboard."""

from typing import Literal, NamedTuple

from speller.loop.keyboard import Keyboard, Sight
from speller.paradigms.registry import PARADIGMS

# They can look from key to key; only roughly; only at large, stark print; only at one spot; or not at all.
Seeing = Literal["keys", "rough", "poor", "spot", "none"]
Movement = Literal["none", "face", "button"]
_LARGE = ("rough", "poor")


class Abilities(NamedTuple):
    """The clinician's three answers. `flicker` is whether they may see it, and `gentle` whether it tires them."""

    sight: Seeing = "keys"
    movement: Movement = "none"
    flicker: bool = True
    gentle: bool = False

    @property
    def best_sight(self) -> Sight:
        """The most that a keyboard may ask of their eyes."""
        return "spot" if self.sight == "spot" else "none" if self.sight == "none" else "keys"

    @property
    def presets(self) -> list[str]:
        """The keyboards to consider, the quickest to try first."""
        paradigms = list(PARADIGMS.values())[::-1]
        with_gaze = [f"{each.name}-large" if self.sight in _LARGE else each.preset for each in paradigms]
        return [*with_gaze, *(name for each in paradigms for name in each.gazeless)]

    @property
    def settings(self) -> dict[str, str]:
        """The settings that every keyboard is tried with, and that go with the recommendation."""
        stark = {"window.colours": "yellow-on-black", "window.text_size": "1.3"} if self.sight == "poor" else {}
        return stark | ({"flicker.texture": "patches"} if self.gentle else {})

    def extras(self, keyboard: Keyboard, tracker: str, gesture: str) -> list[str]:
        """Return what goes with the recommended keyboard, given the eye tracker that was found and a taught gesture."""
        found = ["yellow on black"] * (self.sight == "poor" and keyboard.shows_light)
        found += ["textured keys, which they can compare with plain ones under Options"] * (
            self.gentle and keyboard.can_be_textured
        )
        if keyboard.takes_gaze and tracker:
            found.append(f"the eye tracker '{tracker}', which is used by itself")
        if gesture:
            found.append(f"their gesture ({gesture}) as a switch")
        elif self.movement != "none":
            found.append(_SWITCHES[self.movement])
        return found


_SWITCHES = {
    "face": "a gesture as a switch, which the console teaches in a minute",
    "button": "their button as a switch (switch.key)",
}
