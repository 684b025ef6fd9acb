"""The frame loop. It only draws, and it ends as soon as its session is gone."""

import gc
import sys
import time
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import pyglet
from numpy.typing import NDArray

from stimuli.docking import Dock, Placement
from stimuli.plans import Plan, Player
from stimuli.screen import timing
from stimuli.screen.messages import Frame, Opened, Point, Progress, Request, Revision
from stimuli.screen.painter import Painter
from stimuli.stage import RELEASED, Press, Scene

_DRAWING_S = 0.007
_METER_S = 0.25  # the meter glides, since a jump would evoke a response of its own
_REDRAW_S = 0.5  # in case another window has covered this one


def _stay_awake(window: Any) -> None:
    """Put off the screen saver on Linux, since nobody touches the keyboard while the person spells.

    PsychoPy sees to this on Windows and macOS.
    """
    if sys.platform == "linux":
        pyglet.libs.x11.xlib.XResetScreenSaver(window.winHandle.display._display)


def _name_of(symbol: int) -> str:
    name = pyglet.window.key.symbol_string(symbol).lower().removeprefix("num_").lstrip("_")
    return "return" if name == "enter" else str(name)


class FrameLoop:
    """Draws what the session requests over `link`, and sends back each frame, key press and pointed key."""

    def __init__(
        self,
        window: Any,
        link: Connection,
        clock: Callable[[], float],
        place: Callable[[Dock | None], None] = lambda dock: None,
    ) -> None:
        self._window, self._link, self._clock, self._place = window, link, clock, place
        width, height = map(int, window.frameBufferSize)
        self._painter_of = cache(Painter)  # each holds a texture, so one is kept for each size
        self._painter = self._painter_of(width, height)
        self._rhythm = timing.measure(self._flip)
        self._scene = Scene()
        self._player: Player | None = None
        self._flickers = False
        self._drawn: tuple[Scene | None, NDArray[np.float64] | None, float] = None, None, 0.0
        self._request = 0
        self._progress = self._meter = 0.0
        self._escaped = False
        self._pointed: int | None = None
        self._pointer: tuple[float, float] | None = None
        self._flip_s = self._due_s = clock()
        # Handlers on the window replace PsychoPy's, whose event buffers would grow all day.
        window.winHandle.on_key_press = self._on_key
        window.winHandle.on_key_release = lambda symbol, modifiers: self._on_release(_name_of(symbol))
        window.winHandle.on_mouse_release = lambda *place: self._on_release("click")
        window.winHandle.on_mouse_motion = self._on_motion
        window.winHandle.on_mouse_press = self._on_click
        window.winHandle.on_close = lambda: self._on_key(pyglet.window.key.ESCAPE, 0)
        link.send(Opened(self._rhythm, timing.is_virtual_display(), (width, height)))

    def run(self) -> None:
        """Obey requests and show frames until the session asks to close."""
        gc.freeze()  # a full collection over PsychoPy's modules would cost several frames
        while self._obey():
            self.frame()

    def frame(self) -> None:
        """Show one frame, and report it."""
        due_s = self._rhythm.next_flip_s(self._flip_s if self._rhythm.vsync else self._due_s, self._clock())
        levels = self._levels(due_s)
        player = self._player  # Escape may clear it during the flip, but this frame still shows
        if self._needs_drawing(levels, due_s):
            flip_s = self._draw(levels, due_s)
        elif self._link.poll(max(0.0, due_s - self._clock() - _DRAWING_S)):
            return  # news has come in time for this very frame
        else:
            flip_s = self._let_stand(due_s)
        late = self._rhythm.is_late(flip_s - self._flip_s)
        self._due_s, self._flip_s = due_s, flip_s
        shown = player.flipped(flip_s) if player else None
        self._link.send(Frame(flip_s, self._request, player is not None, late, shown))

    def _needs_drawing(self, levels: NDArray[np.float64] | None, due_s: float) -> bool:
        """Return whether the coming frame must be drawn, as it always must with vsync.

        Without vsync there is often no graphics card either, and a frame like the last is best left standing.
        """
        scene, drawn, drawn_s = self._drawn
        same = scene is self._scene and np.array_equal(levels, drawn)  # type: ignore[arg-type]
        return self._rhythm.vsync or not same or due_s > drawn_s + _REDRAW_S

    def _draw(self, levels: NDArray[np.float64] | None, due_s: float) -> float:
        gliding = min(1.0, (due_s - self._drawn[2]) / _METER_S)
        self._meter = 0.0 if levels is None else self._meter + gliding * (self._progress - self._meter)
        self._painter.draw(levels, self._flickers, self._meter)
        self._drawn = self._scene, levels, due_s
        if not self._rhythm.vsync and levels is not None:  # only stimuli need pacing
            pyglet.gl.glFinish()
            time.sleep(max(0.0, due_s - self._clock()))
        return self._flip()

    def _let_stand(self, due_s: float) -> float:
        time.sleep(max(0.0, due_s - self._clock()))
        self._window.winHandle.dispatch_events()
        return self._clock()

    def _levels(self, due_s: float) -> NDArray[np.float64] | None:
        levels = self._player.levels(due_s) if self._player else None
        if levels is None:
            self._player = None
        return levels

    def _flip(self) -> float:
        stamps: list[float] = []
        self._window.callOnFlip(lambda: stamps.append(self._clock()))
        self._window.flip()
        return stamps[0]

    def _obey(self) -> bool:
        while self._link.poll():
            request: Request | Placement = self._link.recv()
            if isinstance(request, Placement):
                self._move(request.dock)
                continue
            if request.what == "close":
                return False
            if isinstance(request.what, Scene):
                self._set_scene(request.what)
            elif isinstance(request.what, Revision):
                if self._player:
                    self._player.revise(request.what.plan)
            elif isinstance(request.what, Progress):
                self._progress = request.what.share
            elif isinstance(request.what, Plan) and not self._escaped:
                self._progress, self._flickers = 0.0, request.what.flickers
                self._player = request.what.player(len(self._scene.labels), self._rhythm.refresh_hz)
            else:
                self._player = None
            self._request = request.number
            _stay_awake(self._window)
        return True

    def _move(self, dock: Dock | None) -> None:
        """Move the window and lay the scene out anew. A plan ends, since its keys are no longer where they were."""
        self._player, self._drawn = None, (None, None, 0.0)
        self._place(dock)
        self._painter = self._painter_of(*map(int, self._window.frameBufferSize))
        self._lay_out()

    def _set_scene(self, scene: Scene) -> None:
        if scene != self._scene:
            self._scene = scene
            self._lay_out()

    def _lay_out(self) -> None:
        self._painter.set_scene(self._scene)
        if self._pointer:  # the key under it may have moved away
            self._on_motion(*self._pointer, 0, 0)
        self._window.winHandle.set_mouse_visible(self._scene.pointer or self._window.allowGUI)

    def _on_key(self, symbol: int, modifiers: int) -> None:
        if (name := _name_of(symbol)) == "escape":  # here, not in the session, which may be busy or hung
            self._player, self._escaped = None, True
        self._link.send(Press(name, self._clock()))

    def _on_release(self, name: str) -> None:
        self._link.send(Press(name + RELEASED, self._clock()))

    def _key_at(self, x: float, y: float) -> int | None:
        scale = self._window.frameBufferSize[0] / self._window.winHandle.width  # 2 on a Retina display
        return self._painter.key_at(x * scale, (self._window.winHandle.height - y) * scale)

    def _on_motion(self, x: float, y: float, dx: float, dy: float) -> None:
        self._pointer = x, y
        if (key := self._key_at(x, y)) != self._pointed:
            self._pointed = key
            self._link.send(Point(key))

    def _on_click(self, x: float, y: float, button: int, modifiers: int) -> None:
        self._link.send(Press("click", self._clock(), self._key_at(x, y)))
