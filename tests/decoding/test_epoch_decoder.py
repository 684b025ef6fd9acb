"""Any scikit-learn classifier as a P300 decoder."""

from dataclasses import replace

import numpy as np
import pytest
from mne.decoding import Vectorizer
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

import speller
from speller.paradigms.p300.paradigm import P300
from speller.rig.run import Run
from speller.storage.profile import Profile
from speller.tasks.personal import known_of
from speller.tasks.spell.writer import Writer, spell
from tests.helpers import SURE, Person, calibration_run, keyboard

RIEMANN = make_pipeline(
    XdawnCovariances(2, estimator="oas"), TangentSpace("logeuclid"), LogisticRegression(solver="liblinear")
)
LDA = make_pipeline(Vectorizer(), LinearDiscriminantAnalysis())
SHRUNK = make_pipeline(Vectorizer(), LinearDiscriminantAnalysis("lsqr", "auto"))
BAYES = make_pipeline(Vectorizer(), GaussianNB())  # it has probabilities, and no decision function


@pytest.fixture
def xdawn(monkeypatch):
    monkeypatch.setattr(P300, "decoders", dict(P300.decoders))
    speller.register_decoder("xdawn", speller.epoch_decoder(RIEMANN))


def trials(count, size, seed):
    """Six keys flash in turn, in white noise. The target's flashes add a bump of that size."""
    rng, made = np.random.default_rng(seed), []
    for target in rng.integers(6, size=count):
        lit = np.eye(6, dtype=bool)[np.concatenate([rng.permutation(6) for _ in range(5)])]
        eeg = rng.standard_normal((16 * len(lit) + 48, 3))
        for flash in np.flatnonzero(lit[:, target]):
            eeg[16 * flash + 16 : 16 * flash + 24, 0] += size
        made.append(speller.Trial(eeg, eeg[:0], 64.0, np.arange(len(lit)) / 4, lit, target=int(target)))
    return made


def fitted(estimator, calibration):
    (decoder := speller.epoch_decoder(estimator)()).fit(calibration)
    return decoder


@pytest.mark.parametrize(("estimator", "overfits"), [(SHRUNK, False), (LDA, True), (BAYES, True)])
def test_it_is_about_as_sure_as_it_is_right_and_less_so_if_the_classifier_overfits(estimator, overfits):
    decoder, tests = fitted(estimator, trials(12, 0.6, 0)), trials(150, 0.6, 1)
    odds = np.array([decoder.scores(each.until(99)) for each in tests])
    sureness = np.exp(odds.max(axis=1) - np.logaddexp.reduce(odds, axis=1)).mean()
    accuracy = np.mean(odds.argmax(axis=1) == [each.target for each in tests])
    assert accuracy > 0.6
    assert sureness < accuracy + 0.05
    assert overfits or sureness > accuracy - 0.15


def test_a_calibration_without_a_response_gives_next_to_no_evidence():
    for seed in range(5):
        decoder = fitted(LDA, trials(8, 0, seed))
        assert max(decoder.scores(each).max() for each in trials(10, 0, 99)) < 2


def test_a_dead_channel_is_done_without_and_missing_eeg_says_nothing():
    *calibration, test = (replace(each, eeg=each.eeg * [1, 1, np.nan]) for each in trials(9, 1.5, 0))
    decoder = fitted(RIEMANN, calibration)
    assert decoder.scores(test).argmax() == test.target
    assert not decoder.scores(replace(test, eeg=test.eeg * np.nan)).any()
    assert not decoder.scores(test.until(0.2)).any()
    assert not hasattr(RIEMANN[-1], "coef_")


@pytest.mark.parametrize(
    ("estimator", "count", "said"),
    [
        (LogisticRegression, 4, "clone"),
        (Vectorizer(), 4, "classifies"),
        (GaussianNB(), 4, "Vectorizer"),
        (LDA, 1, "two"),
    ],
)
def test_what_cannot_work_is_refused_with_its_remedy(estimator, count, said):
    with pytest.raises(speller.SpellerError, match=said):
        fitted(estimator, trials(count, 1, 0))


def test_pyriemann_spells_through_the_loop_stops_early_and_is_silent_at_rest(xdawn):
    """The calibration was made for the default decoder, and is cut afresh from its recording."""
    calibration_run("p300-sub-block", "calibration.selections=6")
    keys, profile = keyboard("p300-sub-block", "decoding.decoder=xdawn", SURE), Profile.open("Ann")
    person, writer = Person(["H", "I", 30]), Writer(keys, (), profile)
    person.decisions = writer.decisions
    spell(run := Run.of(person.rig(), keys, profile), writer, known_of(profile, keys, simulated=True))
    seconds = [each["seconds"] for each in writer.decisions]
    assert (writer.text.lower(), seconds[1] < 0.7 * seconds[-1]) == ("hi", True)
    assert [each.key for each in speller.evaluate(run.recording)] == [each["key"] for each in writer.decisions]
