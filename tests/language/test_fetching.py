import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from safetensors.numpy import save

from speller.language.neural import fetching
from stimuli.errors import SpellerError

WEIGHTS = save({"weight": np.ones(8, np.float32)})
FILES = {"config.json": b'{"a": 1}', "tokenizer.json": b'{"b": 2}'} | {
    f"model-0000{number}-of-00002.safetensors": WEIGHTS for number in (1, 2)
}


@given(st.sampled_from(list(FILES)), st.none() | st.floats(0, 0.99))
def test_a_model_with_any_file_missing_or_cut_short_is_not_here(tmp_path, name, kept):
    for each, data in FILES.items():
        (tmp_path / each).write_bytes(data)
    assert fetching.local_folder(str(tmp_path)) == tmp_path
    path = tmp_path / name
    path.unlink() if kept is None else path.write_bytes(FILES[name][: int(kept * len(FILES[name]))])
    assert fetching.local_folder(str(tmp_path)) is None
    with pytest.raises(SpellerError, match=f"lacks a whole {name}"):
        fetching.fetch(str(tmp_path))
