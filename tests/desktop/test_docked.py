import time
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from Xlib import X
from Xlib.protocol.event import ClientMessage

from speller.feedback import hotkeys
from stimuli.docking import Dock, Monitor, Rect
from stimuli.errors import SpellerError
from stimuli.geometry import key_boxes
from stimuli.pointing import Crosshair, Grid
from stimuli.screen.messages import WindowOptions
from stimuli.screen.overlay import Overlay
from stimuli.screen.overlay_picture import pieces_of
from stimuli.screen.palette import Palette
from stimuli.screen.stage import ScreenStage
from stimuli.stage import Scene
from tests.helpers import keyboard, speller_window, wait_for, xdotool

SCREEN, YELLOW = Rect(0, 0, 1920, 1080), (255, 214, 0)
LABELS = tuple("ABCDEFGHIJKL")


def screenshot(display, area=SCREEN):
    data = display.screen().root.get_image(*area, X.ZPixmap, 0xFFFFFFFF).data
    return np.frombuffer(data, np.uint8).reshape(area.height, area.width, 4)[..., 2::-1]


def work_area(display):
    return Rect(*display.screen().root.get_full_property(display.get_atom("_NET_WORKAREA"), 0).value[:4])


def keys_lie_where_the_marker_says(display, stage, scene):
    place = stage.monitor.window(stage.dock)
    picture = screenshot(display, place)
    spots = [(round(box.y), round(box.x - 0.44 * box.width)) for box in key_boxes(scene, *stage.size)]
    return stage.size == place[2:] and all(tuple(picture[spot]) == Palette().tile for spot in spots)


@pytest.mark.live
def test_the_strip_stays_on_top_keeps_its_room_never_takes_the_focus_and_goes_to_full_screen_and_back(
    openbox, desktop, form
):
    layout = keyboard("ssvep-screen").layout
    scene, heard = Scene(layout, ("·",) * len(layout.keys)), []
    watched = openbox.create_resource_object("window", form.window)
    watched.change_attributes(event_mask=X.FocusChangeMask)
    openbox.sync()
    with closing(ScreenStage(WindowOptions(), time.monotonic, Dock("bottom", 0.4))) as stage:
        stage.wait_until_open()
        stage.show(scene)
        assert (stage.size, stage.free_area) == ((1920, 432), Rect(0, 0, 1920, 648))
        wait_for(lambda: work_area(openbox) == stage.free_area)
        xdotool("windowmove", form.window, 600, 500, "windowraise", form.window, "mousemove", 900, 900, "click", 1)
        assert stage.presses.get(timeout=60).name == "click"
        wait_for(lambda: keys_lie_where_the_marker_says(openbox, stage, scene))
        state, full = map(openbox.get_atom, ("_NET_WM_STATE", "_NET_WM_STATE_FULLSCREEN"))
        message = ClientMessage(window=watched, client_type=state, data=(32, [1, full, 0, 2, 0]))
        openbox.screen().root.send_event(message, X.SubstructureRedirectMask)
        wait_for(lambda: watched.get_geometry().height == 1080)  # as a video may
        wait_for(lambda: keys_lie_where_the_marker_says(openbox, stage, scene))
        events = [openbox.next_event() for _ in range(openbox.pending_events())]
        assert [each for each in events if each.type == X.FocusOut] == []
        assert (desktop.click((900, 900)).result(), desktop.next_window().result()) == (False, False)

        listener = hotkeys.listen(heard.append)
        desktop.press("escape").result()
        xdotool("key", "Escape", "F9")
        wait_for(lambda: "pause" in heard)
        listener.close()
        assert heard == ["escape", "pause"]

        for dock, room in ((None, SCREEN), (Dock("top", 0.25), Rect(0, 270, 1920, 810))):
            stage.place(dock)
            wait_for(lambda: keys_lie_where_the_marker_says(openbox, stage, scene))
            wait_for(lambda room=room: work_area(openbox) == room == stage.free_area)
            wait_for(lambda dock=dock: xdotool("getwindowfocus") == (str(form.window) if dock else speller_window()))

        first = speller_window()
        stage._process.kill()
        wait_for(lambda: stage.fault or speller_window() != first)
        wait_for(lambda: not stage.fault and keys_lie_where_the_marker_says(openbox, stage, scene))
        assert form.has_focus
    wait_for(lambda: work_area(openbox) == SCREEN)


@pytest.mark.live
def test_a_window_in_front_of_the_full_screen_can_be_clicked(form):
    with closing(ScreenStage(WindowOptions(fullscreen=True), time.monotonic)) as stage:
        stage.wait_until_open()
        form.focus()
        assert wait_for(lambda: form.sent, meanwhile=lambda: xdotool("mousemove", *form.place_of("button"), "click", 1))


@pytest.mark.live
def test_the_overlay_is_seen_lets_clicks_through_spares_the_strip_and_goes_away(openbox, desktop, form):
    x, y = form.place_of("button")
    monitor, dock = Monitor(SCREEN, SCREEN), Dock()

    def yellow(area):
        return (screenshot(openbox, area) == YELLOW).all(axis=2)

    with closing(Overlay()) as overlay:
        overlay.show(Grid(SCREEN, 3, 4, LABELS), monitor, dock)
        wait_for(lambda: yellow(Rect(960, 0, 1, 700)).all())
        assert not yellow(monitor.window(dock)).any()
        overlay.show(Crosshair(x - 20, y), monitor, dock)
        wait_for(lambda: yellow(Rect(x, y, 1, 1)).all() and not yellow(Rect(960, 0, 1, 700)).any())
        assert form.has_focus
        desktop.click((x, y))  # on the crosshair's arm
        assert wait_for(lambda: form.sent)
        overlay.show(None, monitor, dock)
        wait_for(lambda: not yellow(Rect(x, y, 1, 1)).any())
    assert overlay.notice == ""


@given(st.integers(0, 1919), st.integers(0, 701), st.sampled_from([(3, 4), (3, 6), (2, 9)]))
def test_narrowing_reaches_any_pixel_with_every_label_in_sight_and_the_target_uncovered(x, y, shape):
    room = area = Rect(0, 0, 1920, 702)
    labels = tuple(str(number) for number in range(1, shape[0] * shape[1] + 1))
    for _ in range(4):
        grid = Grid(area, *shape, labels)
        pieces = pieces_of(grid, room, lambda part: Image.new("RGB", part[2:], "white"))
        plates = [piece.place for piece in pieces[-len(labels) :]]
        assert all(plate.within(room) == plate and plate.height >= 25 for plate in plates)
        assert not any(one.within(other) for index, one in enumerate(plates) for other in plates[:index])
        if area.width < 100:
            assert not any(piece.place.within(area) for piece in pieces)
        area = next(cell for cell in map(grid.cell, range(len(labels))) if cell.within(Rect(x, y, 1, 1)))
    assert max(abs(area.centre[0] - x), abs(area.centre[1] - y)) <= (22 if shape[0] == 2 else 5)


def test_a_strip_lies_inside_the_desktops_own_bars():
    monitor = Monitor(Rect(1920, 0, 1920, 1080), Rect(1990, 30, 1850, 1010))
    assert monitor.window(Dock("bottom", 0.25)) == Rect(1990, 770, 1850, 270)
    assert monitor.window(Dock("top", 0.25)) == Rect(1990, 30, 1850, 270)
    assert monitor.beside(Dock("bottom", 0.25)) == Rect(1920, 0, 1920, 770)
    with pytest.raises(SpellerError, match="bottom or top"):
        Dock("left")
