from hypothesis import given
from hypothesis import strategies as st

from stimuli import safety
from stimuli.screen import lettering


@given(st.integers(400, 2000))
def test_a_paragraph_with_room_is_wrapped_and_not_shrunk(width):
    lines, size = lettering.fit(safety.WARNING, 24, width, 1000)
    assert (size, " ".join(lines)) == (24, safety.WARNING)


@given(st.text("iW AVa.,한", max_size=300), st.integers(200, 2000))
def test_the_line_of_text_is_as_much_of_its_end_as_fits(text, width):
    shown = lettering.tail(text, 39, width)
    length = lettering.width_of(shown, 39)
    assert text.endswith(shown.removeprefix("…"))
    assert length <= 1.01 * width
    assert shown == text or (shown[0] == "…" and (length > 0.9 * width - 45 or len(shown) > 150))
