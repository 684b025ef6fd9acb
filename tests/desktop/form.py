"""A form of two fields. Its button writes their values to form.json, and what else it gets goes to events.txt."""

import json
import sys
from pathlib import Path

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication, QFormLayout, QLineEdit, QPushButton, QWidget

folder = Path(sys.argv[1])


def write(name, value):
    (folder / "draft").write_text(json.dumps(value))
    (folder / "draft").replace(folder / name)


def note(*words):
    with (folder / "events.txt").open("a") as file:
        print(*words, file=file)


def where(event):
    return round(event.globalPosition().x()), round(event.globalPosition().y())


class Form(QWidget):
    def __init__(self):
        super().__init__(windowTitle="Form")
        self.fields, self.places = {"name": QLineEdit(), "town": QLineEdit()}, None
        self.button, self.blank = QPushButton("Send"), QWidget(minimumHeight=120)
        rows = QFormLayout(self)
        for name, field in self.fields.items():
            rows.addRow(name.title(), field)
            field.textChanged.connect(lambda: write("fields.json", self.values()))
        rows.addRow(self.button)
        rows.addRow(self.blank)
        self.button.clicked.connect(lambda: write("form.json", self.values()))
        QTimer(self, timeout=self.publish_places).start(100)

    def values(self):
        return {name: field.text() for name, field in self.fields.items()}

    def publish_places(self):
        parts = {**self.fields, "button": self.button, "blank": self.blank}
        middles = {name: part.mapToGlobal(part.rect().center()) for name, part in parts.items()}
        if (places := {name: [point.x(), point.y()] for name, point in middles.items()}) != self.places:
            self.places = places
            write("places.json", places)

    def mousePressEvent(self, event):
        note("press", event.button().name, *where(event))

    def mouseReleaseEvent(self, event):
        note("release", event.button().name, *where(event))

    def mouseDoubleClickEvent(self, event):
        note("double", event.button().name, *where(event))

    def wheelEvent(self, event):
        note("wheel", event.angleDelta().y())

    def keyPressEvent(self, event):
        note("key", hex(event.key()))


application = QApplication(["form"])
application.setDoubleClickInterval(5000)  # for a busy machine
form = Form()
form.setGeometry(1300, 150, 400, 240)
form.show()
application.exec()
