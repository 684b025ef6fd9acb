"""The response by frequency, and the editing of each key's frequency, with conflicts shown at once."""

from collections.abc import Callable, Sequence

import pyqtgraph
from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QWidget

from speller.console.keyboard_view import KeyboardView
from speller.console.remedies import for_console
from speller.console.widgets import BLUE, GREY, button, column, confirm, fill, label, plot, row
from speller.storage.profile import FrequencyPlan
from speller.tasks.screening.planner import Planner

_RISKY = "15–25 Hz is the band most likely to provoke a seizure. Allow it for this person, on a clinician's judgement?"


class FrequencyEditor(QWidget):
    """A panel that edits a person's frequency plan, and starts a screening through `screen(short)`.

    It emits `edited` after each saved change, and `dropped` with the reason why a typed frequency was not kept.
    """

    edited = pyqtSignal()
    dropped = pyqtSignal(object)

    def __init__(self, view: KeyboardView, screen: Callable[[bool], None]) -> None:
        super().__init__()
        self._view, self._plot = view, plot("Hz; blue ones are in use", "dB")
        self._plot.setFixedHeight(140)
        self._planner: Planner | None = None
        self._labels: Sequence[str] = ()
        self._edited = 0  # the key whose frequency is in the box
        self.key, self.hertz, self._risky, self.verdict = (
            QComboBox(),
            QDoubleSpinBox(),
            QCheckBox("Allow 15–25 Hz"),
            label(),
        )
        self.hertz.setRange(1, 90)
        self.hertz.setSingleStep(0.1)
        self.hertz.setSuffix(" Hz")
        self.pin = button("Pin", lambda: self._adopt(self._tried(), f"set {self.key.currentText()}"))
        view.clicked.connect(self.key.setCurrentIndex)
        self.key.currentIndexChanged.connect(self._move_on)
        self.hertz.valueChanged.connect(self._check)
        self._risky.clicked.connect(self._allow_risky)
        edits = row(
            self.key,
            self.hertz,
            self.pin,
            button("Unpin", self._unpin),
            button("Exclude", self._exclude),
            button("Earlier plan", self._revert),
            None,
        )
        screening = row(
            button("Screen (12 min)", lambda: screen(False)),
            button("Short screening (6 min)", lambda: screen(True)),
            self._risky,
            None,
        )
        layout = column(edits, self.verdict, self._plot, screening)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.hide()

    @property
    def planner(self) -> Planner:
        """The planner of the plan being edited. There is one only after `edit` has been given it."""
        assert self._planner
        return self._planner

    def edit(self, planner: Planner | None, labels: Sequence[str]) -> None:
        """Start editing the planner's plan on keys with these labels, or hide if there is no planner."""
        self._planner, self._labels = None, labels
        self.setVisible(planner is not None)
        if planner:
            fill(self.key, [(name, name) for name in planner.keys], self.key.currentText())
            self._risky.setChecked(bool(planner.profile.facts.risky_allowed))
            self._planner = planner
            self._select()

    def settle(self) -> None:
        """Pin a frequency that was typed but not pinned. If a conflict blocks it, drop it and say why."""
        if not self._planner or abs(self.hertz.value() - self.planner.plan.frequencies[self._edited]) < 0.006:
            return
        name, hz, plan = self.planner.keys[self._edited], self.hertz.value(), self._tried()
        if blocking := [each.message for each in self.planner.conflicts(plan) if each.blocking]:
            self._select()
            self.dropped.emit(f"{name} was not changed to {hz:g} Hz. {blocking[0]}")
        else:
            self._adopt(plan, f"set {name}")

    def _move_on(self) -> None:
        self.settle()
        self._select()

    def _select(self) -> None:
        if self._planner:
            self._edited = self.key.currentIndex()
            self.hertz.setValue(self.planner.plan.frequencies[self.key.currentIndex()])
            self._draw_responses()
            self._check()

    def _tried(self) -> FrequencyPlan:
        return self.planner.pinned({self.planner.keys[self._edited]: self.hertz.value()})

    def _check(self) -> None:
        if not self._planner:
            return
        plan, pinned = self._tried(), self.planner.plan.pinned
        conflicts = self.planner.conflicts(plan)
        labels = [
            f"{text}\n{hz:g}{'*' * (key in pinned)}"
            for key, (text, hz) in enumerate(zip(self._labels, plan.frequencies))
        ]
        self._view.set_keys(self.planner.keyboard.layout, labels)
        self._view.set_marks(
            self.key.currentIndex(), {self.planner.keys.index(key) for each in conflicts for key in each.keys}
        )
        self.verdict.setText(
            for_console(conflicts[0].message)
            if conflicts
            else "No conflicts. Click a key to change its frequency. A changed one is pinned, and marked *."
        )
        self.pin.setEnabled(not any(each.blocking for each in conflicts))

    def _draw_responses(self) -> None:
        responses, used = self.planner.responses, self.planner.plan.frequencies
        self._plot.clear()
        self._plot.setVisible(bool(responses))
        if responses:
            brushes = [BLUE if hz in used else GREY for hz in responses]
            self._plot.addItem(
                pyqtgraph.BarGraphItem(
                    x=list(responses), height=list(responses.values()), width=0.07, brushes=brushes, pen=(0, 0, 0, 0)
                )
            )

    def _adopt(self, plan: FrequencyPlan, note: str) -> None:
        self.planner.adopt(plan, note)
        self._select()
        self.edited.emit()

    def _unpin(self) -> None:
        self._adopt(self.planner.pinned({self.key.currentText(): None}), f"unpinned {self.key.currentText()}")

    def _exclude(self) -> None:
        self._adopt(self.planner.excluding([self.hertz.value()]), f"excluded {self.hertz.value():g}")

    def _revert(self) -> None:
        number = self.planner.number_before()
        self._adopt(self.planner.earlier(number), f"back to plan {number}")

    def _allow_risky(self, wanted: bool) -> None:
        allowed = wanted and confirm(self, "Seizure risk", _RISKY, "Allow")
        self.planner.profile.allow_risky(allowed)
        self._risky.setChecked(allowed)
        self._check()
        self.edited.emit()
