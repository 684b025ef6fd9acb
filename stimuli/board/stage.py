"""A stage whose flicker is on the LED board, while the screen shows the text without any."""

import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue

from stimuli.board.driver import Board
from stimuli.board.link import BoardLost
from stimuli.errors import SpellerError
from stimuli.flicker import Flickering, FlickerPlan
from stimuli.plans import Plan
from stimuli.stage import Scene, Stage

_PING_S = 0.1
_RETRY_S = 0.5


class BoardStage(Stage):
    """Plays flicker on the board from one thread, which owns the serial line and reconnects until it is closed."""

    def __init__(self, screen: Stage, connect: Callable[[], Board], clock: Callable[[], float]) -> None:
        super().__init__()
        self._screen, self._connect, self._clock = screen, connect, clock
        self.presses = screen.presses
        self._board = connect()
        self._orders: SimpleQueue[Scene | FlickerPlan | None] = SimpleQueue()
        self._fault: str | None = None
        self._crash: Exception | None = None
        self._end_s: float | None = None
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="board", daemon=True)
        self._thread.start()

    @property
    def fault(self) -> str | None:
        if self._crash:
            raise SpellerError(f"The LED board's driver stopped: {self._crash}")
        return self._screen.fault or self._fault

    def show(self, scene: Scene) -> None:
        self._screen.show(scene)
        self._orders.put(scene)

    def play(self, plan: Plan) -> None:
        assert isinstance(plan, FlickerPlan)
        self.playing = True
        self._orders.put(plan)

    def stop(self) -> None:
        self._orders.put(None)

    def close(self) -> None:
        self._closed.set()
        self.stop()
        self._thread.join(1)

    def _serve(self) -> None:
        try:
            while not self._closed.is_set():
                try:
                    self._step()
                except BoardLost:
                    self._reconnect()
        except Exception as error:
            self._crash = error
        finally:
            self._board.close()

    def _step(self) -> None:
        try:
            order = self._orders.get(timeout=_PING_S)
        except Empty:
            self._ping()
            return
        if isinstance(order, FlickerPlan):
            self._start(order)
        elif order is None:
            self._board.light([])
            self._end()
        elif self._end_s is None:
            self._board.light(key for key in (order.cue, order.chosen) if key is not None and not order.title)

    def _ping(self) -> None:
        if not self._board.ping() and self._end_s is not None:
            if self._clock() < self._end_s - 0.05:
                raise BoardLost("The LED board went dark early.")
            self._end()

    def _start(self, plan: FlickerPlan) -> None:
        self._board.load(plan.codes)
        onset_s = self._board.start(plan.duration_s)
        self._end_s = self.reported_until_s = onset_s + plan.duration_s  # nothing else begins before the end
        self.shown.put(Flickering(onset_s, plan.duration_s, plan.codes))

    def _end(self) -> None:
        self._end_s, self.playing = None, False

    def _reconnect(self) -> None:
        self._fault = "The LED board is not connected. Plug it in to go on."
        self._board.close()
        while not self._closed.wait(_RETRY_S):
            try:
                self._board = self._connect()
            except BoardLost:
                continue
            while not self._orders.empty():  # what was asked for meanwhile must not start by surprise
                self._orders.get()
            self._end()
            self._fault = None
            return
