"""Joins a run's eye tracker, if it has one, to the keys on its screen."""

import numpy as np

from speller.gaze.following import GazeFollower
from speller.gaze.tracker import SCREEN_DEGREES
from speller.loop.selector import Looks
from speller.loop.session import Session
from speller.loop.showing import Marker
from stimuli.geometry import key_boxes


class EyeTracking:
    """The eye tracker's part in each try. Without a tracker, or without keys on the screen, it does nothing."""

    def __init__(self, session: Session) -> None:
        self._session, tracker, keyboard = session, session.rig.tracker, session.keyboard
        self._follower: GazeFollower | None = None
        if tracker and keyboard.takes_gaze:
            self._follower = GazeFollower(tracker, session.settings.gaze.dwell_s)
            session.listeners.notices.append(lambda: tracker.notice)

    @property
    def recorded(self) -> Marker:
        """What the last try was told, as a field of its decision, so that a replay decides the same."""
        looks = self._follower.looks if self._follower else []
        return {"looks": [look.recorded() for look in looks]} if looks else {}

    def begin(self, shown_s: float) -> Looks | None:
        """Start a try on the keys that are shown, and return what gives its looks."""
        if not self._follower:
            return None
        screen, scene = self._session.rig.screen, self._session.shown
        monitor, (x, y) = screen.monitor.whole, screen.monitor.window(screen.dock).centre
        corner = x - screen.size[0] / 2 - monitor.left, y - screen.size[1] / 2 - monitor.top  # a window opens centred
        boxes = np.add(key_boxes(scene, *screen.size), (*corner, 0, 0))
        self._follower.begin(boxes * SCREEN_DEGREES / monitor.width, np.array(scene.labels) != "", shown_s)
        return self._follower.look

    def keep(self, number: int, key: int) -> None:
        """Learn the tracker's offset from a key that was typed."""
        if self._follower:
            self._follower.keep(number, key)

    def unlearn(self, number: int) -> None:
        """Forget the key of that selection."""
        if self._follower:
            self._follower.unlearn(number)
