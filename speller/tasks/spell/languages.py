"""The languages that a person spells in, each with its keys, phrases and predictions."""

from contextlib import suppress
from typing import NamedTuple

from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.language.wording import Wording
from speller.loop.keyboard import Keyboard
from speller.settings.files import languages, load_layout, load_wording
from speller.settings.schema import Settings
from speller.storage import phrase_book, writing
from speller.storage.profile import Profile
from stimuli.errors import SpellerError
from stimuli.layout import Layout
from stimuli.screen.lettering import hangul_font, has_hangul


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
    predicts = settings.prediction.prior or settings.prediction.suggestions
    try:
        pairs = writing.own_pairs(profile.folder) if profile and predicts else None
    except (OSError, SpellerError) as error:
        pairs, notice = None, f"{notice} The person's own words are not suggested. {error}".strip()
    return LoadedLanguage(
        settings, layout, wording, Predictor(Lexicon(settings.language, pairs)) if predicts else None, notice
    )


def other_language(keyboard: Keyboard) -> tuple[Settings, Layout] | None:
    """Return the other language that is set, or else the next of this keyboard. Its keys must lie as these do."""
    settings = keyboard.settings
    wanted = [settings.other_language] if settings.other_language not in ("", settings.language) else None
    for language in wanted or languages(settings.layout):
        with suppress(SpellerError):
            layout = load_layout(settings.layout, language)
            own_name(language)  # a damaged file of another language must stop nobody
            drawable = hangul_font() or not has_hangul("".join(layout.keys))
            if language not in ("none", settings.language) and layout.cells == keyboard.layout.cells and drawable:
                return settings.changed({"language": language}), layout
    return None


def own_name(language: str) -> str:
    """Return what a language calls itself, or its code if its file does not say."""
    name = load_wording(language).labels["this_language"]
    return name if language == "en" or name != own_name("en") else language
