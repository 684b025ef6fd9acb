"""The neural model. A tiny one with random weights shows the machinery; the real one is fetched if it can be."""

import io
import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest

from speller.language.conversation import Conversation
from speller.language.editor import Editor
from speller.language.forecast import Immediate
from speller.language.lexicon import Lexicon
from speller.language.neural import fetching, transformer, weights
from speller.language.neural.background import Background
from speller.language.neural.word_model import WordModel
from speller.language.predictor import Predictor
from speller.language.prior import Prior
from speller.settings.files import load_layout, load_wording
from speller.settings.schema import Prediction
from speller.tasks.spell.forecasting import word_model
from stimuli.errors import SpellerError
from tests.helpers import wait_for


@pytest.fixture(scope="module")
def real():
    try:
        return fetching.local_folder(Prediction().model) or fetching.fetch(Prediction().model)
    except SpellerError:
        pytest.skip("needs the language model, which could not be fetched")


@pytest.fixture
def tiny(tmp_path):
    shapes = {"model.embed_tokens": (64, 16), "model.norm": (16,)}
    for layer in ("model.layers.0", "model.layers.1"):
        shapes |= {f"{layer}.self_attn.{part}_proj": (8 if part in "kv" else 16, 16) for part in "qkvo"}
        shapes |= {
            f"{layer}.mlp.{part}_proj": (16, 64) if part == "down" else (64, 16) for part in ("gate", "up", "down")
        }
        shapes |= {f"{layer}.{part}_layernorm": (16,) for part in ("input", "post_attention")}
    index, data, rng = {}, b"", np.random.default_rng(0)
    for name, shape in shapes.items():
        values = rng.normal(0, 0.5, shape).astype("<f4").tobytes()
        index[f"{name}.weight"] = {"dtype": "F32", "shape": shape, "data_offsets": [len(data), len(data + values)]}
        data += values
    head = json.dumps(index).encode()
    (tmp_path / "model.safetensors").write_bytes(len(head).to_bytes(8, "little") + head + data)
    sizes = {"num_hidden_layers": 2, "num_attention_heads": 4, "num_key_value_heads": 2, "hidden_size": 16}
    (tmp_path / "config.json").write_text(json.dumps({"model_type": "llama", "rms_norm_eps": 1e-5, **sizes}))
    return tmp_path


def test_what_is_remembered_and_what_runs_beside_it_change_no_chance(tiny, monkeypatch):
    monkeypatch.setattr(transformer, "_SLOTS", 40)
    model, rng, text = transformer.Transformer(tiny), np.random.default_rng(0), (1, 2, 3)
    for _ in range(30):
        texts = [text + tuple(rng.integers(64, size=size).tolist()) for size in (1, 2, 3)]
        alone = [transformer.Transformer(tiny).chances([each])[0] for each in texts]
        np.testing.assert_allclose(model.chances(texts), alone, atol=1e-4)
        text = texts[1][: rng.integers(2, 20)]


def test_a_tokenizer_that_marks_each_beginning_still_tells_words_apart(tiny, monkeypatch):
    pieces = ["<s>", "▁", "the", "▁the", "▁tea", "▁Tea", "▁cup", "▁Cup", *".,?!\n'"]
    marks = [{"type": "Prepend", "prepend": "▁"}, {"type": "Replace", "pattern": {"String": " "}, "content": "▁"}]
    single = [{"SpecialToken": {"id": "<s>", "type_id": 0}}, {"Sequence": {"id": "A", "type_id": 0}}]
    pair = [*single, {"Sequence": {"id": "B", "type_id": 1}}]
    special = {"<s>": {"id": "<s>", "ids": [0], "tokens": ["<s>"]}}
    tokenizer = {
        "version": "1.0",
        "added_tokens": [],
        "normalizer": {"type": "Sequence", "normalizers": marks},
        "post_processor": {"type": "TemplateProcessing", "single": single, "pair": pair, "special_tokens": special},
        "model": {"type": "Unigram", "unk_id": 0, "vocab": [[piece, -1.0] for piece in pieces]},
    }
    (tiny / "tokenizer.json").write_text(json.dumps(tokenizer))
    asked = []
    monkeypatch.setattr(transformer.Transformer, "chances", lambda _, texts: asked.extend(texts) or np.eye(64)[[6]])
    (forecast,) = WordModel(tiny, ["TEA", "CUP"], [0.9, 0.1]).forecasts(["the"])
    assert (forecast.words.tolist(), asked) == ([0, 1], [(0, 3)])


def test_the_newer_form_of_the_rope_settings_is_honoured_or_refused(tiny):
    def chances(**settings):
        (tiny / "config.json").write_text(json.dumps(config | settings))
        return transformer.Transformer(tiny).chances([(1, 2, 3, 4)])

    config = json.loads((tiny / "config.json").read_text())
    newer = chances(rope_parameters={"rope_type": "default", "rope_theta": 2.0})
    assert np.array_equal(newer, chances(rope_theta=2.0)) and not np.allclose(newer, chances())
    with pytest.raises(SpellerError, match="cannot run"):
        chances(rope_parameters={"rope_type": "llama3"})


def editor_with(model, text, own=None):
    return Editor(load_layout("grid"), load_wording("en"), text, Predictor(Lexicon("en", own), model))


def neural(folder, text, own=None):
    return editor_with(Immediate(word_model(folder, "en").forecasts), text, own)


def test_it_reads_the_whole_sentence_and_offers_several_words_where_they_are_likely(real):
    assert next(iter(neural(real, "Could you open the wi").suggestions)).startswith("window")
    editor = neural(real, "How ")
    editor.press(editor.names[editor.labels.index("are you")])
    assert editor.text == "How are you "


def test_what_the_partner_said_is_context(real):
    editor = neural(real, "I would like ")
    assert "tea" not in editor.suggestions
    editor.hear("Would you like tea or coffee?")
    assert {"tea", "coffee"} & set(editor.suggestions)


def test_a_name_is_learned_at_once_and_no_key_is_locked_out(real):
    editor = neural(real, "Please call ", own={("call", "zbigniew"): 1})
    prior = Prior(True).over(editor)
    assert "zbigniew" in editor.suggestions
    assert 0.001 < prior.min() <= prior.max() < 0.8


def test_in_its_process_it_gives_the_same_and_when_it_hangs_or_dies_the_lexicon_serves(real):
    model, text = Background(real, *Lexicon("en").vocabulary), "Could you open the "
    model.await_start(120)
    context = Conversation().context(text)
    np.testing.assert_allclose(
        model.get([context], 120)[0].words, word_model(real, "en").forecasts([context])[0].words, atol=1e-4
    )
    os.kill(model.process.pid, signal.SIGSTOP)
    assert editor_with(model, "I need ").suggestions == editor_with(None, "I need ").suggestions
    model.process.kill()
    assert "without the language model" in wait_for(lambda: model.notice)
    assert editor_with(model, "We ").suggestions == editor_with(None, "We ").suggestions


def test_a_model_of_another_kind_is_named_and_nothing_is_fetched_unasked(tiny, cli, monkeypatch):
    (tiny / "config.json").write_text('{"model_type": "gpt2"}')
    model = Background(tiny, [], [])
    assert "cannot run" in wait_for(lambda: model.notice)
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    assert "huggingface.co?" in cli("model", fails=True)
    assert not Path(os.environ["HF_HUB_CACHE"]).exists()


def test_the_context_only_grows_as_a_sentence_does_and_a_remark_comes_before_its_answer():
    talk = Conversation()
    talk.hear("Are you\ncold?", "Hello. ")
    assert talk.context("Hello. ").endswith("Me: Hello.\nYou: Are you cold?\nMe:")
    assert talk.context("Hello. No i am not. But ").endswith("You: Are you cold?\nMe: No I am not.\nMe: But")
    assert len(talk.context("word " * 5000)) < 800


def test_a_word_that_was_passed_over_gives_way_and_korean_words_are_whole():
    editor = editor_with(None, "")
    assert "the" in editor.suggestions
    editor.press("T")
    assert "the" not in list(editor.suggestions)[:2]
    korean = Editor(load_layout("grid", "ko"), load_wording("ko"), "감", Predictor(Lexicon("ko")))
    assert next(iter(korean.suggestions)) == "감사합니다"
    assert [Lexicon("ko").is_whole(word) for word in ("ㅁㅜㄹㅇㅡㄹ", "ㅁㅜㄹㄹㅡㄹ", "ㅅㅡㅂㄴㅣㄷㅏ")] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(("shape", "texts"), [((1088, 6), 1), ((700, 6), 12), ((64, 5), 3)])
def test_brain_floats_take_half_the_memory_and_give_the_same_products(tmp_path, shape, texts):
    rng = np.random.default_rng(0)
    bits = (rng.normal(size=shape).astype("<f4").view("<u4") >> 16).astype("<u2")
    head = json.dumps({"w": {"dtype": "BF16", "shape": shape, "data_offsets": [0, bits.nbytes]}}).encode()
    (path := tmp_path / "w.safetensors").write_bytes(len(head).to_bytes(8, "little") + head + bits.tobytes())
    held, whole = weights.read(path)["w"], (bits.astype("<u4") << 16).view("<f4")
    x = rng.normal(size=(texts, shape[1])).astype("<f4")
    assert held.nbytes == (whole.nbytes if shape[1] % 2 else bits.nbytes)
    assert np.array_equal(weights.widened(held[[3, 0]]), whole[[3, 0]])
    assert weights.times(x, held) == pytest.approx(x @ whole.T, abs=1e-5)
