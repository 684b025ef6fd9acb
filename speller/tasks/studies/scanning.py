"""Lim's visual scanning test: how long it takes to find each letter on a keyboard. It uses no EEG."""

from functools import partial

from speller.language.copying import Copy
from speller.language.editor import Editor
from speller.loop.session import Session
from stimuli.stage import Scene

_USUAL_SEARCH_S = 1.0


def scan(session: Session, word: str) -> None:
    """Have the person click a word's letters, and mark how many seconds that took."""
    seconds = session.insist(partial(_word, session, Copy(word, session.keyboard.layout, session.wording)))
    session.mark({"event": "scanned", "text": word, "seconds": seconds})


def _word(session: Session, copy: Copy) -> float:
    layout = session.keyboard.layout
    editor = Editor(layout, session.wording, copying=copy.text)
    session.page(copy.text, "", "Click this word's letters, as fast as you can.", (), 2.0)
    began_s = session.rig.now()
    for key in copy.path:
        session.show(Scene(layout, editor.labels, editor.text, copy.text, pointer=True))
        session.rig.stand_in.press("click", key, _USUAL_SEARCH_S)
        clicked_s = _await_click(session, key)
        editor.press(editor.names[key])
    return clicked_s - began_s


def _await_click(session: Session, key: int) -> float:
    while True:
        click = session.wait(60, ("click",))
        if click and click.key == key:
            return click.time_s
