"""What to suggest, and which key comes next: from the lexicon, and from a language model where there is one."""

import time
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from speller.language import words
from speller.language.conversation import Conversation
from speller.language.forecast import ENDINGS, MARKS, Forecast, Forecaster
from speller.language.lexicon import Lexicon
from speller.language.mending import in_place_of
from speller.language.orthography import unaccented
from speller.language.passed_over import PassedOver
from speller.language.sentence_memory import SentenceMemory

_PATIENCE_S = 0.25  # for the model, after a key; then the lexicon serves
_STARTING_S = 8.0
_OVERLOOKED = 0.1  # the chance that somebody spells on although their word is offered
_LEAD_ON = 0.12  # a suggestion this likely is tried with what comes after it
_MOST_STEPS = 2  # words or marks that are added to a first word
_WORTH_READING = 0.03  # what a further word costs to read, in selections
_AT_A_GLANCE = 4  # so many suggestions are offered however unlikely; a further one must be worth reading
_WORD_COST = 1.9  # the selections that a word takes, on average
_STEMS = ("I", "IT", "YOU", "THAT", "WE", "THEY", "HE", "SHE", "WHAT", "THERE", "LET", "WHERE", "WHO", "HOW")
_FORESEEN = 8  # of the likeliest words, whose next is worked out in case a letter makes them likely enough
_USUAL_STOP = 0.14
_ASKING = "who what when where why how which can could will would do does did is are may shall"  # begin questions


class _Offer(NamedTuple):
    """A possible suggestion: the chance that the text goes on so, and the selections that it is expected to save."""

    chance: float
    gain: float


class Wanted(NamedTuple):
    """What the keyboard wants suggestions for."""

    slots: int
    at_hand: str = " ."  # the spaces and marks that take one selection; the others take two
    among: str = ""  # the keystrokes of the group that has been chosen, if one has
    instead_of: str = ""  # the word that is being replaced

    def cost_of(self, mark: str) -> float:
        """Return the selections that it takes to type a mark by its key."""
        return 1.0 if mark in self.at_hand else 2.0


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
        self._passed_over = PassedOver()
        self._deadline_s, self._coming = 0.0, list[str]()

    def hear(self, remark: str, text: str) -> None:
        """Note what the partner said when the person had typed `text`."""
        self.conversation.hear(remark, text)
        self.lexicon.hear(remark)

    def await_model(self, text: str) -> None:
        """Wait, at the start of a run, for the model to load and to read the conversation."""
        if self.model:
            self.model.await_start(_STARTING_S)
            self.model.get([self.conversation.context(text.removesuffix(words.split_last(text)[1]))], _STARTING_S / 4)

    def predict(self, text: str, wanted: Wanted) -> Prediction:
        """Return what is likely to follow `text`.

        Words that were offered earlier for this place, and passed over, count for less.
        """
        self._deadline_s = time.monotonic() + _PATIENCE_S
        before, whole = words.split_last(text)
        elided, current = self.lexicon.orthography.split_elision(whole)
        done, typed = text[: len(text) - len(current)], words.strokes(current)
        (forecast,) = self._forecasts([done])
        chances, unknown = self.lexicon.chances(elided or before, typed, forecast)
        chances |= self._contractions(done, chances) if forecast else {}
        if elided:
            chances = {word: p for word, p in chances.items() if self.lexicon.orthography.follows_elision(word.lower())}
        if wanted.instead_of:
            chances = in_place_of(words.strokes(wanted.instead_of), chances)
        passed_over = self._passed_over.at(done, typed, here_too=bool(wanted.among))
        chances |= {word: _OVERLOOKED * chances[word] for word in passed_over if word in chances}
        total = sum(chances.values()) + unknown or 1.0
        capitals = forecast.capitals if forecast and not words.starts_sentence(done) else frozenset()
        offers = self._words(done, typed, {word: chance / total for word, chance in chances.items()}, wanted, capitals)
        if not (wanted.among or wanted.instead_of):
            offers |= self._rest_of_sentence(text, current)
            if before and not whole and text.endswith(f"{before} "):
                offers |= {
                    mark: each for mark, each in _marks(text, forecast, wanted).items() if mark not in passed_over
                }
        offered = _best(offers, wanted.slots)
        self._passed_over.note(done, typed, offered, add=bool(wanted.among))
        self._coming = [f"{done}{each} " for each in offered]
        self._ask_ahead(f"{done}{each} " for each in [*offered, current, *islice(offers, _FORESEEN)] if each)
        stop, labels = forecast.stop if forecast else _USUAL_STOP, {elided + each: p for each, p in offered.items()}
        return Prediction(labels, self.lexicon.next_strokes(typed, chances, unknown), 0.9 * stop + 0.02)

    def think_ahead(self) -> None:
        """Have the model work on what may follow each suggestion's next word. Call it while the person is reading."""
        self._deadline_s, coming, self._coming = time.monotonic() + _PATIENCE_S, self._coming[:_AT_A_GLANCE], []
        vocabulary = self.lexicon.vocabulary[0]
        self._ask_ahead(
            f"{text}{self.lexicon.written(vocabulary[at])} "
            for text, forecast in zip(coming, self._forecasts(coming))
            if forecast
            for at in np.flatnonzero(forecast.words > _LEAD_ON / 2 * forecast.words.sum())
        )

    def _ask_ahead(self, texts: Iterable[str]) -> None:
        if self.model:
            self.model.ahead([self.conversation.context(text) for text in dict.fromkeys(texts)])

    def _forecasts(self, texts: list[str]) -> list[Forecast | None]:
        if not (self.model and texts):
            return [None] * len(texts)
        contexts = [self.conversation.context(text) for text in texts]
        return self.model.get(contexts, max(0.0, self._deadline_s - time.monotonic()))

    def _contractions(self, done: str, chances: Mapping[str, float]) -> dict[str, float]:
        """Share out the chance of "it" and "it's" by what the model expects after "it", since both begin with it."""
        forms = {stem: [stem + each.upper() for each in ENDINGS if stem + each.upper() in chances] for stem in _STEMS}
        both = {stem: sum(chances[form] for form in (stem, *forms[stem])) for stem in _STEMS if stem in chances}
        least = _LEAD_ON / 2 * sum(chances.values())
        stems, shared = [stem for stem, chance in both.items() if chance > least], dict[str, float]()
        for stem, forecast in zip(stems, self._forecasts([f"{done}{self.lexicon.written(stem)} " for stem in stems])):
            if forecast and forecast.endings:
                own = {
                    form: (chances[form] + 3 * both[stem] * forecast.endings.get(form[len(stem) :].lower(), 0)) / 4
                    for form in forms[stem]
                }
                shared |= own | {stem: both[stem] - sum(own.values())}
        return shared

    def _words(
        self, done: str, typed: str, chances: Mapping[str, float], wanted: Wanted, capitals: frozenset[str]
    ) -> dict[str, _Offer]:
        """Return the likeliest words, and the likeliest of them with what may follow."""
        ranked = (word for word in sorted(chances, key=chances.__getitem__, reverse=True) if chances[word])
        if wanted.among:
            ranked = (word for word in ranked if unaccented(word[len(typed) :][:1] or " ") in wanted.among)
        likely = list(islice(filter(self.lexicon.may_offer, islice(ranked, 50 * wanted.slots)), 4 * wanted.slots))
        offers = {
            self.lexicon.written(word, word in capitals): _Offer(
                chances[word], chances[word] * _saved(word, typed, wanted)
            )
            for word in likely
        }
        leading = {label: each for label, each in offers.items() if not wanted.instead_of}
        for _ in range(_MOST_STEPS):
            leading = {label: each for label, each in leading.items() if each.chance > _LEAD_ON}
            offers |= (leading := self._continued(done, leading, wanted))
        return offers

    def _continued(self, done: str, leading: Mapping[str, _Offer], wanted: Wanted) -> dict[str, _Offer]:
        """Return each suggestion with its likeliest next word, and with its likeliest mark."""
        labels, longer = [label for label in leading if label[-1] not in f"{MARKS}'"], {}
        for label, forecast in zip(labels, self._forecasts([f"{done}{label} " for label in labels])):
            if forecast:
                word, chance = self.lexicon.likeliest_after(words.strokes(label.split()[-1]), forecast)
                mark = max(MARKS, key=lambda each: wanted.cost_of(each) * forecast.marks[each])
                steps = [(mark, forecast.marks[mark], wanted.cost_of(mark))]
                steps += [(f" {self.lexicon.written(word)}", chance, _WORD_COST)] if word else []
                for step, share, saved in steps:
                    both = leading[label].chance * share
                    longer[label + step] = _Offer(both, saved * both - _WORTH_READING * max(1, label.count(" ") + 1))
        return longer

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


def _marks(text: str, forecast: Forecast | None, wanted: Wanted) -> dict[str, _Offer]:
    """Return the marks that would else need More. Without a model, only a stop and a question's are foreseen."""
    sentence = words.open_sentence(text).lower().split() or [""]
    asks = len(sentence) > 2 and (sentence[0] in _ASKING.split() or sentence[0].startswith("¿"))
    chances = forecast.marks if forecast else {"?": 2 * _USUAL_STOP} if asks else {".": _USUAL_STOP}
    return {mark: _Offer(chance, (wanted.cost_of(mark) - 1) * chance) for mark, chance in chances.items()}


def _best(offers: Mapping[str, _Offer], slots: int) -> dict[str, float]:
    """Return the suggestions that save most, each with the chance that it is the longest of them that fits."""
    ranked = enumerate(sorted(offers, key=lambda each: -offers[each].gain)[:slots])
    chosen = [label for rank, label in ranked if offers[label].gain > _WORTH_READING * (rank >= _AT_A_GLANCE)]
    chances = {label: offers[label].chance for label in chosen}
    for label in sorted(chosen, key=len, reverse=True):
        shorter = [each for each in chosen if label.startswith(each) and label[len(each) :][:1] in (" ", *MARKS)]
        for each in shorter:
            chances[each] = max(0.0, chances[each] - chances[label])
    return chances


def _saved(word: str, typed: str, wanted: Wanted) -> float:
    """Return the selections that a suggestion saves against spelling on.

    A long word would be offered again after a letter or two.
    """
    if word == typed:  # it only brings the space
        return wanted.cost_of(" ") - 1
    strokes_left = len(word) - len(typed)  # none where it only brings an accent, which saves as much
    return 1.0 if strokes_left == 1 else 1.25 if strokes_left == 2 else 1.35
