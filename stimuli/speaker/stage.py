"""A stage that speaks the keys. A window, if there is one, shows the text to the partner and never flashes."""

import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import cycle

from stimuli.child_process import start_with_pipe
from stimuli.errors import SpellerError
from stimuli.flashing import FlashPlan
from stimuli.plans import Plan
from stimuli.speaker import output
from stimuli.speaker.mixer import Samples, placed
from stimuli.stage import Aloud, Scene, Stage

Render = Callable[[str, str], Samples]  # a text in a language, at the mixer's rate
_NO_DEVICE = "No sound device plays stereo, so the choices cannot be spoken. Connect headphones or two speakers."
_SIDES = (0.0, -1.0, 0.45, 1.0, -0.45)  # in turn; on the page of answers this puts Yes at the left and No at the right
_LEVEL = 0.6  # so that words may overlap
_OPEN_S, _SILENT_S, _RETRY_S = 60.0, 3.0, 2.0


class SpeakerStage(Stage):
    """Speaks the keys through an audio process. A device that goes is opened again until the stage is closed."""

    def __init__(self, screen: Stage | None, render: Render, clock: Callable[[], float]) -> None:
        super().__init__()
        self._screen, self._render, self._clock = screen, render, clock
        self.presses = screen.presses if screen else self.presses
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._aloud: Aloud | None = None
        self._sounds: dict[int, Samples] = {}
        self._sent = self._play_order = 0
        self._lost = False
        if not self._open():
            raise SpellerError(_NO_DEVICE)
        threading.Thread(target=self._keep_open, name="speaker", daemon=True).start()

    @property
    def fault(self) -> str | None:
        return _NO_DEVICE if self._lost else self._screen.fault if self._screen else None

    def show(self, scene: Scene) -> None:
        if self._screen:
            self._screen.show(scene)
        if (aloud := scene.aloud) and aloud != self._aloud:
            spoken = [(key, text) for key, text in enumerate(aloud.texts) if text]
            self._aloud = aloud
            self._sounds = {
                key: placed(self._render(text, aloud.language), side) * (_LEVEL * aloud.gain)
                for (key, text), side in zip(spoken, cycle(_SIDES))
            }

    def play(self, plan: Plan) -> None:
        assert isinstance(plan, FlashPlan)
        self._play_order, self.playing = self._sent + 1, True
        self._send(plan, self._sounds)

    def revise(self, plan: Plan) -> None:
        assert isinstance(plan, FlashPlan)
        self._send(plan)

    def stop(self) -> None:
        self._send(None)

    def close(self) -> None:
        self._closed.set()
        self._process.kill()

    def _send(self, plan: FlashPlan | None, sounds: dict[int, Samples] | None = None) -> None:
        with self._lock, suppress(OSError):  # the listener reports a device that is gone
            self._sent += 1
            self._link.send(output.Order(self._sent, plan, sounds))

    def _open(self) -> bool:
        with self._lock:
            self._process, self._link = start_with_pipe(output.serve, self._clock)
        return self._listen(_OPEN_S)

    def _keep_open(self) -> None:
        while not self._closed.is_set():
            if self._listen(_SILENT_S):
                self._lost = False
                continue
            self._lost, self.playing = True, False
            self._process.kill()
            if not self._closed.wait(_RETRY_S):
                self._open()

    def _listen(self, patience_s: float) -> bool:
        """Wait for the report of one block, and return whether it came."""
        with suppress(EOFError, OSError):
            if self._link.poll(patience_s):
                self._note(self._link.recv())
                return True
        return False

    def _note(self, block: output.Block) -> None:
        for flash in block.begun:
            self.shown.put(flash)
            self.on_light(flash)
        self.frames, self.late_frames = self.frames + block.playing, self.late_frames + (block.playing and block.late)
        if not block.playing and block.order >= self._play_order:
            self.playing = False
        self.reported_until_s = block.until_s
