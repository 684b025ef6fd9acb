"""What to suggest, and which key comes next: from the lexicon, and from a language model where there is one."""

import time
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

from speller.language import words
from speller.language.conversation import Conversation
from speller.language.forecast import MARKS, Forecast, Forecaster
from speller.language.lexicon import Lexicon
from speller.language.sentence_memory import SentenceMemory

_PATIENCE_S = 0.25  # for the model, after a key; then the lexicon serves
_STARTING_S = 8.0
_OVERLOOKED = 0.1  # the chance that somebody spells on although their word is offered
_LEAD_ON = 0.12  # a suggestion this likely is tried with what comes after it
_MOST_STEPS = 3  # words or marks that are added to a first word
_WORTH_READING = 0.03  # what a further word costs to read, in selections
_WORD_COST = 1.9  # the selections that a word takes, on average
_MARK_COSTS = {".": 1.0, ",": 2.0, "?": 2.0, "!": 2.0}  # likewise; only the full stop has a key on the first page
_USUAL_STOP = 0.14
_ASKING = "who what when where why how which can could will would do does did is are may shall"  # begin questions


class _Offer(NamedTuple):
    """A possible suggestion: the chance that the text goes on so, and the selections that it is expected to save."""

    chance: float
    gain: float


class Prediction(NamedTuple):
    """What is likely to follow a text: words to suggest, the next keystroke, and the end of the sentence."""

    suggestions: dict[str, float]  # as they are written, each with the chance that it is the longest that fits
    strokes: dict[str, float]  # the chance of each next keystroke
    stop: float  # that the sentence ends, if the word does


class Predictor:
    """The source of predictions, which combines the lexicon with a language model if that answers in time."""

    def __init__(self, lexicon: Lexicon, model: Forecaster | None = None, sentences: Iterable[str] = ()) -> None:
        self.lexicon, self.model, self.conversation = lexicon, model, Conversation()
        self.memory = SentenceMemory(sentences)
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
        before, whole = words.split_last(text)
        elided, current = self.lexicon.orthography.split_elision(whole)
        done, typed = text[: len(text) - len(current)], words.strokes(current)
        (forecast,) = self._forecasts([done])
        chances, unknown = self.lexicon.chances(elided or before, typed, forecast)
        if elided:
            chances = {word: p for word, p in chances.items() if self.lexicon.orthography.follows_elision(word.lower())}
        place = words.strokes(done[-50:])
        for word in (each for end in range(len(typed)) for each in self._passed_over.get(place + typed[:end], ())):
            if word in chances:
                chances[word] *= _OVERLOOKED
        total = sum(chances.values()) + unknown or 1.0
        offers = self._words(done, typed, {word: chance / total for word, chance in chances.items()}, slots)
        offers |= self._marks(text, forecast) if before and not whole and text.endswith(f"{before} ") else {}
        offers |= self._rest_of_sentence(text, current)
        offered = _best(offers, slots)
        self._note(place + typed, [words.strokes(label) for label in offered])
        if self.model:
            self.model.ahead([self.conversation.context(f"{done}{each} ") for each in [*offered, current] if each])
        stop, labels = forecast.stop if forecast else _USUAL_STOP, {elided + each: p for each, p in offered.items()}
        return Prediction(labels, self.lexicon.next_strokes(typed, chances, unknown), 0.9 * stop + 0.02)

    def _forecasts(self, texts: list[str]) -> list[Forecast | None]:
        if not (self.model and texts):
            return [None] * len(texts)
        contexts = [self.conversation.context(text) for text in texts]
        return self.model.get(contexts, max(0.0, self._deadline_s - time.monotonic()))

    def _words(self, done: str, typed: str, chances: Mapping[str, float], slots: int) -> dict[str, _Offer]:
        """Return the likeliest words, and the likeliest of them with what may follow."""
        ranked = (word for word in sorted(chances, key=chances.__getitem__, reverse=True) if chances[word])
        likely = list(islice(filter(self.lexicon.may_offer, islice(ranked, 50 * slots)), 4 * slots))
        offers = {
            self.lexicon.written(word): _Offer(chances[word], chances[word] * _saved(len(word) - len(typed)))
            for word in likely
            if word != typed
        }
        leading = {self.lexicon.written(word): _Offer(chances[word], 0.0) for word in likely}
        for _ in range(_MOST_STEPS):
            leading = self._continued(done, {label: each for label, each in leading.items() if each.chance > _LEAD_ON})
            offers |= leading
        return offers

    def _continued(self, done: str, leading: Mapping[str, _Offer]) -> dict[str, _Offer]:
        """Return each suggestion with its likeliest next word, and with its likeliest mark."""
        labels, longer = [label for label in leading if label[-1] not in f"{MARKS}'"], {}
        for label, forecast in zip(labels, self._forecasts([f"{done}{label} " for label in labels])):
            if forecast:
                word, chance = self.lexicon.likeliest_after(words.strokes(label.split()[-1]), forecast)
                mark = max(MARKS, key=lambda each: _MARK_COSTS[each] * forecast.marks[each])
                steps = [(mark, forecast.marks[mark], _MARK_COSTS[mark])]
                steps += [(f" {self.lexicon.written(word)}", chance, _WORD_COST)] if word else []
                for step, share, saved in steps:
                    both = leading[label].chance * share
                    longer[label + step] = _Offer(both, saved * both - _WORTH_READING * max(1, label.count(" ") + 1))
        return longer

    def _marks(self, text: str, forecast: Forecast | None) -> dict[str, _Offer]:
        """Return the marks that would else need More. Without a model, only a question's is foreseen."""
        sentence = words.open_sentence(text).lower().split() or [""]
        asks = len(sentence) > 2 and (sentence[0] in _ASKING.split() or sentence[0].startswith("¿"))
        chances = forecast.marks if forecast else {"?": 2 * _USUAL_STOP * asks}
        return {mark: _Offer(chance, (_MARK_COSTS[mark] - 1) * chance) for mark, chance in chances.items()}

    def _rest_of_sentence(self, text: str, current: str) -> dict[str, _Offer]:
        """Return the rest of an earlier sentence that began as this one, from the word that is being typed."""
        begun = words.open_sentence(text)
        sentence, chance = self.memory.likeliest(begun)
        rest = sentence[len(begun) - len(current) :]
        count = len(rest.split())
        return (
            {rest: _Offer(chance, count * (_WORD_COST * chance - _WORTH_READING))}
            if count > 1 and rest[0].isalpha()
            else {}
        )

    def _note(self, place: str, offered: Iterable[str]) -> None:
        self._passed_over.pop(place, None)
        self._passed_over = dict([*self._passed_over.items(), (place, set(offered))][-40:])


def _best(offers: Mapping[str, _Offer], slots: int) -> dict[str, float]:
    """Return the suggestions that save most, each with the chance that it is the longest of them that fits."""
    chosen = [label for label in sorted(offers, key=lambda each: -offers[each].gain)[:slots] if offers[label].gain > 0]
    chances = {label: offers[label].chance for label in chosen}
    for label in sorted(chosen, key=len, reverse=True):
        shorter = [each for each in chosen if label.startswith(each) and label[len(each) :][:1] in (" ", *MARKS)]
        for each in shorter:
            chances[each] = max(0.0, chances[each] - chances[label])
    return chances


def _saved(strokes_left: int) -> float:
    """Return the selections that a suggestion saves against spelling on.

    A long word would be offered again after a letter or two.
    """
    return 1.0 if strokes_left == 1 else 1.25 if strokes_left == 2 else 1.35
