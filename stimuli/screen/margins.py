"""Draws all that is not a key: the text, its tags and hints, a call's banner, a page of text and the footer."""

from stimuli.geometry import Box, is_strip, regions
from stimuli.screen import lettering
from stimuli.screen.palette import CALLS, WHITE
from stimuli.screen.pen import Pen
from stimuli.stage import Scene

_ONE_LINE, _SEVERAL_LINES, _IN_STRIP = 5.4, 3.9, 3.3  # the size of the text, in units
_SPACING = 1.2
_TAG_COLOUR, _TAG_SHARE = (58, 76, 112), 0.24  # of the panel's width


def add_margins(pen: Pen, scene: Scene) -> None:
    """Add everything around the keys, or a page of text in their place."""
    places = regions(pen.width, pen.height)
    if scene.layout and not (scene.title or scene.dim):
        pen.tile(places.panel, pen.colours.panel)
    room = _inset(places.panel, 1.6 * pen.unit, 0.5 * pen.unit)
    if scene.calling:
        _add_call(pen, scene, places.banner)
        room = _split(room, places.banner.edges[3] - room.edges[1])[1]
    room = _add_tags(pen, scene, room)
    if scene.title:
        _add_page(pen, scene)
    elif scene.layout:
        _add_text(pen, scene, room if scene.calling else _add_prompt(pen, scene, room))
        size, colours = (3.4 if scene.urgent else 2.7) * pen.unit * scene.text_size, pen.colours
        pen.fitted(scene.hint, size, places.hint, colours.cue if scene.urgent else colours.quiet)
    notice = places.notice._replace(x=places.notice.x + 0.055 * pen.width * scene.patch)
    pen.fitted(scene.notice, 2.1 * pen.unit, notice, pen.colours.cue, anchor=0)
    pen.fitted(scene.badge, 2.1 * pen.unit, places.badge, pen.colours.label, anchor=1)


def _add_call(pen: Pen, scene: Scene, banner: Box) -> None:
    """Add a frame and a banner, to be seen from the door. They stand still, so the person can spell on."""
    width, height, colour = pen.width, pen.height, CALLS[scene.call]
    edge = (0.8 if is_strip(width, height) else 2) * pen.unit
    sides = [Box(x, height / 2, 2 * edge, height) for x in (0, width)]
    for box in (*sides, Box(width / 2, height, width, 2 * edge), banner):
        pen.canvas.add_tile(box, 0, colour)
    pen.fitted(scene.calling, 7.5 * pen.unit, banner._replace(height=1.1 * banner.height), WHITE, bold=True)


def _add_tags(pen: Pen, scene: Scene, room: Box) -> Box:
    """Add the tags, side by side above the text of a strip and else at its right. Returns the room that is left."""
    if not (count := len(scene.tags)):
        return room
    x, y, width, height = room
    if is_strip(pen.width, pen.height):
        row, room = _split(room, 5.2 * pen.unit)
        boxes = [row._replace(x=x + (at + 0.5 - count / 2) * width / count, width=width / count) for at in range(count)]
    else:
        own, each = _TAG_SHARE * width, min(7 * pen.unit, height / count)
        boxes = [Box(x + (width - own) / 2, y + (at + 0.5 - count / 2) * each, own, each) for at in range(count)]
        room = Box(x - own / 2 - pen.unit / 2, y, width - own - pen.unit, height)
    for tag, box in zip(scene.tags, boxes):
        pen.tile(box := _inset(box, 0.2 * pen.unit, 0.4 * pen.unit), _TAG_COLOUR)
        pen.fitted(tag, 2.8 * pen.unit, _inset(box, pen.unit, 0), WHITE, bold=True)
    return room


def _add_prompt(pen: Pen, scene: Scene, room: Box) -> Box:
    """Add the line above the text, which has all the room where nothing is typed. Returns the room that is left."""
    if not (scene.prompt or scene.count):
        return room
    is_alone, colours = scene.text is None, pen.colours
    row, room = (room, room) if is_alone else _split(room, 4.8 * pen.unit)
    width = row.width * (0.7 if scene.count else 1)
    prompt = row._replace(x=row.x - (row.width - width) / 2, width=width)
    pen.fitted(scene.prompt, (5.4 if is_alone else 3.6) * pen.unit, prompt, colours.cue, anchor=0)
    count = row._replace(x=row.x + 0.36 * row.width, width=0.28 * row.width)
    pen.fitted(scene.count, 3.6 * pen.unit, count, colours.quiet if is_alone else colours.cue, anchor=1)
    return room


def _add_text(pen: Pen, scene: Scene, room: Box) -> None:
    """Add the text around its cursor: one large line while that holds it, and else as many as there is room for."""
    if scene.text is None:
        return
    for wanted in (_IN_STRIP,) if is_strip(pen.width, pen.height) else (_ONE_LINE, _SEVERAL_LINES):
        size = min(wanted * pen.unit * scene.text_size, room.height)
        lines, cursor_line = lettering.text_lines(scene.text, scene.after, size, room.width - size)
        if len(lines) == 1:
            break
    most = max(1, int(room.height / (_SPACING * size)))
    first = max(0, min(cursor_line - most // 2, len(lines) - most))
    anchor, colour = lettering.is_right_to_left(scene.text), pen.colours.label if scene.dim else pen.colours.text
    middle = room.x + (anchor - 0.5) * room.width, room.y
    pen.lines(lines[first : first + most], size, middle, colour, anchor=anchor, spacing=_SPACING)


def _add_page(pen: Pen, scene: Scene) -> None:
    middle, height, colours = pen.width / 2, pen.height, pen.colours
    width = min(0.86 * pen.width, (200 if is_strip(pen.width, height) else 125) * pen.unit)
    title = Box(middle, (0.24 if scene.body else 0.5) * height, width, 0.24 * height)
    pen.fitted(scene.title, 6 * pen.unit, title, colours.text)
    lines, size = lettering.fit(scene.body, 3.4 * pen.unit, width, 0.42 * height)
    pen.lines(lines, size, (middle, 0.55 * height), colours.text, spacing=1.45)
    pen.fitted(scene.hint, 3 * pen.unit, Box(middle, 0.86 * height, width, 0.08 * height), colours.cue)


def _inset(box: Box, across: float, down: float) -> Box:
    return Box(box.x, box.y, box.width - 2 * across, box.height - 2 * down)


def _split(box: Box, top: float) -> tuple[Box, Box]:
    """Return so many pixels of a box from its top, and the rest."""
    upper = box._replace(y=box.y - (box.height - top) / 2, height=top)
    return upper, box._replace(y=box.y + top / 2, height=box.height - top)
