"""The languages that a person spells in, each with its keys, phrases and predictions."""

from contextlib import suppress
from typing import NamedTuple

from speller.language import words
from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.language.wording import Wording
from speller.loop.keyboard import Keyboard
from speller.settings.files import languages, load_layout, load_wording
from speller.settings.schema import Settings
from speller.storage import phrase_book, vocabulary, writing
from speller.storage.profile import Profile
from stimuli.errors import SpellerError
from stimuli.layout import Layout
from stimuli.screen.fonts import require_fonts

_REMEMBERED = 200_000  # characters of their latest text, from which sentences and capitals are learned


class LoadedLanguage(NamedTuple):
    """One language's keys, words and predictions. `notice` says what could not be loaded."""

    settings: Settings
    layout: Layout
    wording: Wording
    predictor: Predictor | None
    notice: str


def load_language(settings: Settings, layout: Layout, profile: Profile | None) -> LoadedLanguage:
    """Load the settings' language, with the person's own phrases and words."""
    wording, notice = load_wording(settings.language), ""
    if profile:
        wording, notice = phrase_book.own_wording(profile.folder, wording)
    if not (settings.prediction.prior or settings.prediction.suggestions):
        return LoadedLanguage(settings, layout, wording, None, notice)
    try:
        predictor = _own_predictor(settings.language, profile) if profile else Predictor(Lexicon(settings.language))
    except (OSError, SpellerError) as error:
        predictor = Predictor(Lexicon(settings.language))
        notice = f"{notice} The person's own words are not suggested. {error}".strip()
    return LoadedLanguage(settings, layout, wording, predictor, notice)


def _own_predictor(language: str, profile: Profile) -> Predictor:
    """Return a predictor that knows what the person has typed, and what the carer has told of their words."""
    told, text = vocabulary.load(profile.folder), writing.load_text(profile.folder)[-_REMEMBERED:]
    lexicon = Lexicon(
        language, writing.own_pairs(profile.folder) + told.pairs(), words.capitals(text) | told.capitals()
    )
    return Predictor(lexicon, sentences=[*told.sentences(), *words.sentences(text)[:-1]])


def other_language(keyboard: Keyboard) -> tuple[Settings, Layout] | None:
    """Return the other language that is set, or else the next of this keyboard. Its keys must lie as these do."""
    settings = keyboard.settings
    wanted = [settings.other_language] if settings.other_language not in ("", settings.language) else None
    for language in wanted or languages(settings.layout):
        with suppress(SpellerError):
            layout = load_layout(settings.layout, language)
            own_name(language)  # a damaged file of another language must stop nobody
            if language not in ("none", settings.language) and layout.cells == keyboard.layout.cells:
                require_fonts("".join(layout.keys))
                return settings.changed({"language": language}), layout
    return None


def own_name(language: str) -> str:
    """Return what a language calls itself, or its code if its file does not say."""
    name = load_wording(language).labels["this_language"]
    return name if language == "en" or name != own_name("en") else language
