"""Gives a run its language model, where one is wanted and is on this computer."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from speller.language.forecast import Immediate
from speller.language.lexicon import Lexicon
from speller.language.neural.background import Background
from speller.language.neural.fetching import local_folder
from speller.language.neural.word_model import WordModel
from speller.language.predictor import Predictor
from speller.rig.run import Run
from speller.settings.schema import Prediction, Settings
from stimuli.errors import SpellerError

_PASS_S = 0.08  # what simulated time is charged for a pass that was not foreseen


def wants_model(settings: Settings) -> bool:
    """Return whether these settings would use a language model."""
    wanted = settings.prediction
    return bool(wanted.model) and settings.language in wanted.model_languages and (wanted.prior or wanted.suggestions)


def model_folder(settings: Settings) -> Path | None:
    """Return the folder of the language model, if one is wanted and is on this computer."""
    return local_folder(settings.prediction.model) if wants_model(settings) else None


@contextmanager
def forecasting(run: Run, settings: Settings, predictor: Predictor | None) -> Iterator[None]:
    """Give the predictor its model within the block: in a process of its own, or in this one in simulated time."""
    if predictor is None or (folder := model_folder(settings)) is None:
        if wants_model(settings) and settings.prediction.model != Prediction().model:
            run.note(f"The language model '{settings.prediction.model}' is not here. Fetch it with `speller model`.")
        yield
    elif run.rig.real_time:
        predictor.model = Background(folder, *predictor.lexicon.vocabulary)
        with closing(predictor.model):
            yield
    else:
        try:
            predictor.model = Immediate(word_model(folder, settings.language).forecasts, lambda: run.rig.sleep(_PASS_S))
        except (OSError, ValueError, KeyError) as error:
            raise SpellerError(
                f"The language model in {folder} is damaged. Fetch it again, or set prediction.model."
            ) from error
        yield


@cache
def word_model(folder: Path, language: str) -> WordModel:
    """Load the model for that language's words, once for the whole process."""
    return WordModel(folder, *Lexicon(language).vocabulary)
