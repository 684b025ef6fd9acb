"""What to suggest, and which key comes next: from the lexicon, and from a language model where there is one."""

import time
from collections.abc import Mapping
from typing import NamedTuple

from speller.language import hangul, words
from speller.language.conversation import Conversation
from speller.language.forecast import Forecast, Forecaster
from speller.language.lexicon import Lexicon

_PATIENCE_S = 0.25  # for the model, after a key; then the lexicon serves
_STARTING_S = 8.0
_OVERLOOKED = 0.1  # the chance that somebody spells on although their word is offered
_LEAD_ON = 0.12  # a word this likely is tried with the one after it
_WORTH_READING = 0.03  # what a further word costs to read, in selections
_WORD_COST = 1.9  # the selections that a word takes, on average
_USUAL_STOP = 0.14


class Prediction(NamedTuple):
    """What is likely to follow a text: words to suggest, the next keystroke, and the end of the sentence."""

    suggestions: dict[str, float]  # in lower case, each with the chance that it is the longest that fits
    strokes: dict[str, float]  # the chance of each next keystroke
    stop: float  # that the sentence ends, if the word does


class Predictor:
    """The source of predictions, which combines the lexicon with a language model if that answers in time."""

    def __init__(self, lexicon: Lexicon, model: Forecaster | None = None) -> None:
        self.lexicon, self.model, self.conversation = lexicon, model, Conversation()
        self._passed_over: dict[str, set[str]] = {}  # by the text at which they were offered
        self._deadline_s = 0.0

    def await_model(self, text: str) -> None:
        """Wait, at the start of a run, for the model to load and to read the conversation."""
        if self.model:
            self.model.await_start(_STARTING_S)
            self.model.get([self.conversation.context(text.removesuffix(words.split_last(text)[1]))], _STARTING_S / 4)

    def predict(self, text: str, slots: int) -> Prediction:
        """Return what is likely to follow `text`, with at most `slots` suggestions.

        Words that were offered earlier in this word, and passed over, count for less.
        """
        self._deadline_s = time.monotonic() + _PATIENCE_S
        before, current = words.split_last(text)
        done, typed = text[: len(text) - len(current)], words.strokes(current)
        (forecast,) = self._forecasts([done])
        chances, unknown = self.lexicon.chances(before, typed, forecast)
        for end in range(len(typed)):
            for word in self._passed_over.get(words.strokes(done[-50:]) + typed[:end], ()):
                chances[word] = chances.get(word, 0.0) * _OVERLOOKED
        total = sum(chances.values()) + unknown or 1.0
        offered = self._offer(done, typed, {word: chance / total for word, chance in chances.items()}, slots)
        self._note(words.strokes(done[-50:]) + typed, offered)
        labels = {hangul.compose(words_).lower(): chance for words_, chance in offered.items()}
        if self.model:
            self.model.ahead(
                [self.conversation.context(f"{done}{each} ") for each in [*labels, current.lower()] if each]
            )
        stop = forecast.stop if forecast else _USUAL_STOP
        return Prediction(labels, self.lexicon.next_strokes(typed, chances, unknown), 0.9 * stop + 0.02)

    def _forecasts(self, texts: list[str]) -> list[Forecast | None]:
        if not (self.model and texts):
            return [None] * len(texts)
        contexts = [self.conversation.context(text) for text in texts]
        return self.model.get(contexts, max(0.0, self._deadline_s - time.monotonic()))

    def _offer(self, done: str, typed: str, chances: Mapping[str, float], slots: int) -> dict[str, float]:
        """Return the words and word pairs that are expected to save most selections, with their chances."""
        likely = sorted(chances, key=chances.__getitem__, reverse=True)[: 4 * slots]
        single = {word: chances[word] for word in likely if word != typed and self.lexicon.is_whole(word)}
        gains = {word: chance * _saved(len(word) - len(typed)) for word, chance in single.items()}
        pairs = self._pairs(done, {word: chance for word, chance in single.items() if chance > _LEAD_ON})
        gains |= {pair: _WORD_COST * chance - _WORTH_READING for pair, chance in pairs.items()}
        offered = {each: (single | pairs)[each] for each in sorted(gains, key=gains.__getitem__, reverse=True)[:slots]}
        for pair in offered.keys() & pairs.keys():
            if (first := pair.split()[0]) in offered:
                offered[first] -= offered[pair]
        return offered

    def _pairs(self, done: str, leading: Mapping[str, float]) -> dict[str, float]:
        pairs = {}
        for word, forecast in zip(leading, self._forecasts([f"{done}{word.lower()} " for word in leading])):
            if forecast:
                second, chance = self.lexicon.likeliest_after(word, forecast)
                pairs[f"{word} {second}"] = leading[word] * chance
        return pairs

    def _note(self, place: str, offered: Mapping[str, float]) -> None:
        self._passed_over.pop(place, None)
        self._passed_over = dict([*self._passed_over.items(), (place, {w for w in offered if " " not in w})][-40:])


def _saved(strokes_left: int) -> float:
    """Return the selections that a suggestion saves against spelling on.

    A long word would be offered again after a letter or two.
    """
    return 1.0 if strokes_left == 1 else 1.25 if strokes_left == 2 else 1.35
