import weakref
from dataclasses import replace

import numpy as np
import pytest

from speller.decoding.stopping import TTestWindow, posterior
from speller.paradigms.p300 import histogram, swlda
from speller.paradigms.registry import PARADIGMS, decoder_class
from speller.paradigms.ssvep import cca, templates
from speller.rig.run import Run
from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.tasks.personal import Known
from speller.tasks.spell.writer import Writer, copies_of, spell
from tests.helpers import SURE, calibration, copy_run, keyboard

FOUR_KEYS = ("layout=five-line", "flicker.frequencies=[7,8.2,9.6,12.2,13]", "calibration.selections=25")
EVERY = [(paradigm, name) for paradigm in PARADIGMS for name in PARADIGMS[paradigm].decoders]


def fitted(paradigm, name):
    preset = {
        "ssvep": ("ssvep-yes-no", *FOUR_KEYS),
        "p300": ("p300-five-line", "calibration.selections=15"),
        "cvep": ("cvep-screen", "layout=five-line", "calibration.selections=15", "calibration.gaze_s=3"),
    }[paradigm]
    trials = calibration(*preset, f"decoding.decoder={name}", traits=Traits(strength=4)).trials
    decoder = decoder_class(paradigm, name)()
    decoder.fit(trials[:-5])
    return decoder, trials[-5:]


def odds(decoder, trial):
    decoder.begin([])
    unlabelled = trial.until(trial.seconds)
    return decoder.log_odds(decoder.scores(unlabelled), unlabelled)


@pytest.mark.parametrize(("paradigm", "name"), EVERY)
def test_every_decoder_finds_a_strong_response_and_survives_missing_eeg(paradigm, name):
    decoder, trials = fitted(paradigm, name)
    assert sum(odds(decoder, trial).argmax() == trial.target for trial in trials) >= 4
    nothing = odds(decoder, replace(trials[0], eeg=np.full_like(trials[0].eeg, np.nan)))
    assert posterior(nothing, np.full(5, 0.2)).max() < 0.5


@pytest.mark.parametrize("paradigm", PARADIGMS)
def test_the_defaults_give_the_same_evidence_in_steps_as_at_once(paradigm):
    decoder, trials = fitted(paradigm, "default")
    whole = odds(decoder, trials[0].until(3))
    decoder.begin([])
    stepped = [decoder.scores(trials[0].until(seconds)) for seconds in np.arange(0.25, 3.01, 0.25)][-1]
    np.testing.assert_allclose(stepped - stepped.mean(), whole - whole.mean(), rtol=0.03, atol=0.2)


@pytest.mark.parametrize("stop", ["fixed", "t-test", "posterior"])
@pytest.mark.parametrize("name", PARADIGMS["ssvep"].decoders)
def test_every_stopping_rule_works_with_every_ssvep_decoder(name, stop):
    changes = (
        *FOUR_KEYS,
        f"decoding.decoder={name}",
        f"decoding.stop={stop}",
        "decoding.window_s=3",
        "decoding.forced=true",
        SURE,
    )
    _, writer = copy_run("ssvep-yes-no", "AD", *changes, traits=Traits(strength=3))
    assert writer.text == "AD"
    assert all(2.9 < decision["seconds"] < 3.01 for decision in writer.decisions) == (stop == "fixed")


def test_cca_agrees_with_scikit_learn():
    from sklearn.cross_decomposition import CCA

    trial = calibration("ssvep-yes-no", "decoding.decoder=cca").trials[0]
    waves = cca.references(trial.frequencies, len(trial.eeg), trial.rate_hz)
    pairs = [CCA(1, max_iter=5000, tol=1e-12).fit_transform(trial.eeg, wave) for wave in waves]
    np.testing.assert_allclose(
        cca.CcaDecoder().scores(trial), [np.corrcoef(x.T, y.T)[0, 1] for x, y in pairs], atol=1e-5
    )


def test_trca_agrees_with_meegkit():
    from meegkit.trca import trca

    trials = calibration("ssvep-yes-no", "decoding.decoder=trca").trials
    epochs = np.array([trial.eeg - trial.eeg.mean(axis=0) for trial in trials if trial.target == 0])
    ours, theirs = templates.trca_filter(epochs), np.real(trca(epochs.transpose(1, 2, 0).copy()))
    assert abs(ours @ theirs) / np.linalg.norm(ours) / np.linalg.norm(theirs) == pytest.approx(1, abs=1e-6)


def test_stepwise_selection_finds_the_features_that_matter():
    rng = np.random.default_rng(0)
    labels, features = rng.random(2000) < 0.2, rng.standard_normal((2000, 30))
    features[:, [3, 17]] += labels[:, None]
    chosen = swlda.stepwise(features, labels)
    assert set(chosen[:2]) == {3, 17}
    assert len(chosen) < 10


@pytest.mark.parametrize(("preset", "stages"), [("p300-sub-block-paper", True), ("p300-row-column-paper", False)])
def test_swlda_has_its_second_stage_for_sub_blocks_alone(preset, stages):
    trials, decoder = calibration(preset).trials, swlda.SwldaDecoder()
    decoder.fit(trials[:14])
    assert decoder._has_second_stage(trials[-1]) == stages
    assert [odds(decoder, trial).argmax() for trial in trials[14:]] == [trial.target for trial in trials[14:]]


def test_the_histogram_papers_example_gives_a():
    to_non_target, to_target = [1.9172, 1.714, 1.6199, 1.696, 1.6236], [1.8659, 1.7277, 1.7135, 1.7986, 1.6833]
    assert histogram.advantage(np.array(to_non_target), np.array(to_target)).argmax() == 0


def test_the_t_test_window_stops_on_a_steady_lead_only():
    steady, wavering = [[0.5, 0.3], [0.52, 0.31], [0.5, 0.28]], [[0.5, 0.3], [0.3, 0.4], [0.42, 0.4]]
    assert [TTestWindow().is_met(np.array(scores), None) for scores in (steady, wavering)] == [True, False]


@pytest.mark.parametrize(
    "channels",
    [("Oz",), tuple(f"{row}{n}" for row in ("F", "FC", "C", "CP", "P", "PO", "AF", "O") for n in range(1, 9))],
    ids=len,
)
def test_the_ssvep_default_works_uncalibrated_from_one_electrode_to_64(channels):
    assert (
        copy_run("ssvep-screen", "OK", traits=Traits(strength=2, channels=channels), calibrated=False)[1].text == "OK"
    )


def test_a_new_persons_steady_response_is_not_taken_for_background():
    world, keys = SimulatedWorld(Traits(strength=2)), keyboard("led-qwerty", "prediction.prior=false", "pause_s=0.5")
    writer = Writer(keys, copies_of(["C"], keys), greets=False)
    spell(Run(world.rig(), keys, warned=True), writer, Known())
    assert [decision["key"] for decision in writer.decisions] == ["C"]


def test_the_p300_default_works_uncalibrated():
    assert copy_run("p300-sub-block", "ZOO", calibrated=False)[1].text == "ZOO"


def test_keys_of_one_frequency_are_told_apart_by_phase_after_a_calibration():
    _, writer = copy_run("ssvep-yes-no", "YES NO NO YES", "flicker.frequencies=[12,12]")
    assert writer.text == "YES NO NO YES"


@pytest.mark.parametrize("paradigm", ["p300", "ssvep"])
def test_the_defaults_let_go_of_a_trial_that_has_left_the_history(paradigm):
    decoder, trials = fitted(paradigm, "default")
    history = [replace(trials[0])]
    kept = weakref.ref(history[0])
    decoder.begin(history)
    decoder.scores(trials[1].until(2))
    history.clear()
    decoder.begin(history)
    assert kept() is None


def test_a_response_to_every_flash_that_calibration_never_saw_counts_for_no_key():
    decoder, trials = decoder_class("p300", "default")(), calibration("p300-sub-block").trials
    decoder.fit(trials[:-1])
    trial = trials[-1]
    lags_s = np.arange(len(trial.eeg))[:, None] / trial.rate_hz - trial.onsets_s
    steady = np.exp(-0.5 * ((lags_s - 0.2) / 0.024) ** 2).sum(axis=1)
    added = np.outer(steady - steady.mean(), np.nanstd(trial.eeg, axis=0))
    plain, changed = odds(decoder, trial), odds(decoder, replace(trial, eeg=trial.eeg + added))
    assert changed.argmax() == trial.target
    assert np.median(changed) == pytest.approx(np.median(plain), abs=2)
