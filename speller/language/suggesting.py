"""Which suggestions a keyboard shows, and on which of its keys."""

from itertools import islice

from speller.language.draft import Draft, State
from speller.language.forecast import MARKS
from speller.language.predictor import Prediction, Predictor, Wanted
from stimuli.layout import MAIN, Layout

_LENT_BELOW = 0.01  # the chance of a letter under which its key is lent to a suggestion


class Suggester:
    """Asks the predictor on a layout's behalf. A prediction stands still until the text changes."""

    def __init__(self, layout: Layout, predictor: Predictor | None, suggests: bool) -> None:
        self._layout, self._predictor, self._suggests = layout, predictor, suggests
        self._at_hand = "".join(mark for mark in MARKS if mark in layout.keys) + " " * ("SPACE" in layout.keys)
        self._state: State | None = None
        self._known: dict[str, Prediction] = {}  # for that state, by page
        self._last_key = ""

    def hear(self, remark: str, text: str) -> None:
        """Note what the partner said when the person had typed `text`."""
        if self._predictor:
            self._predictor.hear(remark, text)
            self._state = None

    def note_key(self, key: str) -> None:
        """Note the place of the last choice, by its name on the main page."""
        self._last_key = key

    def prediction(self, draft: Draft, page: str) -> Prediction | None:
        """Return the prediction for a page. It is worked out on first use, after the letter is shown."""
        if not self._predictor or draft.purpose == "secret":
            return None
        if draft.state != self._state:
            self._state, self._known = draft.state, {}
        page = page if _slots(self._layout.menus.get(page, ())) else MAIN
        if page not in self._known:
            prediction = self._predictor.predict(draft.state.text, self._wanted(draft.state, page))
            if page == MAIN and self._layout.lends:
                shown = islice(prediction.suggestions.items(), len(self._free(prediction)))
                prediction = prediction._replace(suggestions=dict(shown))
            self._known[page] = prediction
        return self._known[page]

    def lent(self, draft: Draft) -> dict[str, str]:
        """Return the suggestion that each lent key stands for. A key just chosen is slow to repeat, so comes last."""
        if not (self._layout.lends and (prediction := self.prediction(draft, MAIN))):
            return {}
        free = sorted(self._free(prediction), key=lambda key: key == self._last_key)
        return {key: f"WORD{slot}" for slot, key in enumerate(free[: len(prediction.suggestions)], 1)}

    def _free(self, prediction: Prediction) -> list[str]:
        return [key for key in self._layout.lends if prediction.strokes.get(key, 0.0) < _LENT_BELOW]

    def _wanted(self, state: State, page: str) -> Wanted:
        group = self._layout.menus.get(page, ())
        slots = _slots(group) or _slots(self._layout.keys) or len(self._layout.lends)
        among = "".join(name for name in group if len(name) == 1)
        return Wanted(self._suggests * slots, self._at_hand, among, state.replaced)


def _slots(names: tuple[str, ...]) -> int:
    return sum(name.startswith("WORD") for name in names)
