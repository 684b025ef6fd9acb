"""The switch: a key or button that the person can still work. Tells a press from a hold, and both from typing."""

import math
from typing import Literal

from speller.feedback.hotkeys import OTHER_KEY
from speller.settings.schema import Switch
from stimuli.stage import RELEASED, Press

FAR_CLICK = "far click"  # a click in any window, which is as likely the carer's
_BOUNCE_S = 0.25  # a tremor, a key's repeat, and a second report of one press all fall within this
_TYPING_S = 3.0  # so soon after another key, a space or letter is somebody typing, and must not undo anything


class SwitchWatch:
    """Turns the ups and downs of one key into gestures."""

    def __init__(self, switch: Switch) -> None:
        self._switch = switch
        self._down_s: float | None = None
        self._up_s: float | None = None
        self._other_key_s = -math.inf
        self._called = False

    def take(self, press: Press) -> None:
        """Note a key going down or up. One press may be reported twice, by a window and by the system."""
        if press.name == OTHER_KEY:
            self._other_key_s = press.time_s
        elif press.name == self._switch.key + RELEASED:
            self._up_s = None if self._down_s is None else press.time_s
        elif press.name == self._switch.key:
            self._down_s, self._up_s = press.time_s if self._down_s is None else self._down_s, None

    def gesture(self, now_s: float) -> Literal["press", "hold"] | None:
        """Return each gesture once, as soon as it is known."""
        if self._down_s is None:
            return None
        if not self._called and (self._up_s or now_s) - self._down_s >= self._switch.hold_s:
            self._called = True
            return "hold"
        if self._up_s is None or now_s < self._up_s + _BOUNCE_S:
            return None
        typing = self._switch.is_typed and self._down_s < self._other_key_s + _TYPING_S
        called, self._called, self._down_s, self._up_s = self._called, False, None, None
        return None if called or typing else "press"
