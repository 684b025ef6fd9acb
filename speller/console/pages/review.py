"""Step 6: read the report, and export."""

import shutil
import tempfile
from pathlib import Path

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QAbstractItemView, QCheckBox, QFileDialog, QListWidget, QTabBar, QTextBrowser

from speller.console.jobs import Command
from speller.console.pages.page import Page
from speller.console.state import State
from speller.console.widgets import button, column, confirm, label, panel, row
from speller.storage import days

_RECORDINGS, _WEEKS = range(2)


class ReviewPage(Page):
    """The page that shows a report on the selected recordings or on the person's weeks, and exports or deletes."""

    title = "Review"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.recordings, self.report, self._anonymous = (
            QListWidget(),
            QTextBrowser(),
            QCheckBox("No names or free text"),
        )
        self.recordings.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.recordings.setMaximumHeight(96)
        self.recordings.itemSelectionChanged.connect(self._report)
        self._folder = tempfile.TemporaryDirectory(prefix="speller-")  # for its owner alone, and gone at exit
        self._page = Path(self._folder.name) / "report.html"
        self._paths: list[Path] = []
        self._reported: list[str] = []  # the command that wrote the page
        self.tabs = QTabBar()
        self.tabs.addTab("Recordings")
        self.tabs.addTab("Over the weeks")
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(self._report)
        self._reporter, self._exporter, self._said = Command(self), Command(self), label(role="quiet")
        self._reporter.ended.connect(self._show)
        self._exporter.ended.connect(lambda error: self._said.setText(error or "Exported."))
        self.primary = button(
            "Open in a browser", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._page))), "primary"
        )
        self._save = button("Save report…", self._save_report)
        self._actions = panel(
            row(button("Delete…", self._delete), button("Export BIDS…", self._export), self._anonymous, (self._said, 9))
        )
        actions = row((self._actions, 99), None, self._save, self.primary)
        self.setLayout(column(self.tabs, self.recordings, (self.report, 1), actions))

    def lacks(self) -> str:
        has_days = self.state.profile and days.any_counted(self.state.profile.folder)
        return "" if has_days else self.state.lacks_recording()

    def enter(self) -> None:
        self.recordings.clear()
        self.report.clear()
        self._paths = self.state.person.recordings()[::-1]
        self.recordings.addItems([_described(path) for path in self._paths])
        self._said.setText("Select several recordings to compare them.")
        self.recordings.setCurrentRow(
            self._paths.index(self.state.recording) if self.state.recording in self._paths else 0
        )
        if not self._paths:
            self.tabs.setCurrentIndex(_WEEKS)
        self._report()

    def _chosen(self) -> list[str]:
        return sorted(str(self._paths[index.row()]) for index in self.recordings.selectedIndexes())

    def _wanted(self) -> list[str]:
        """Return the command that writes the page to show, or none if there is nothing to report on."""
        if self.tabs.currentIndex() == _WEEKS and self.state.profile:
            return ["people", "weeks", f"--user={self.state.profile.name}", f"--out={self._page}"]
        return ["report", f"--out={self._page}", *self._chosen()] if self._chosen() else []

    def _report(self) -> None:
        self._set_ready(False)
        for part in (self.recordings, self._actions):
            part.setVisible(self.tabs.currentIndex() == _RECORDINGS)
        self.report.setPlainText("Writing the report…" if self._wanted() else "No recording is selected.")
        if self._wanted() and not self._reporter.running:
            self._reported = self._wanted()
            self._reporter.start(self._reported)

    def _show(self, error: str) -> None:
        if self._reported != self._wanted():
            self._report()
        elif error:
            self.report.setPlainText(error)
        else:
            self.report.setHtml(self._page.read_text("utf-8"))
            self._set_ready(True)

    def _set_ready(self, ready: bool) -> None:
        self.primary.setEnabled(ready)
        self._save.setEnabled(ready)

    def _save_report(self) -> None:
        if name := QFileDialog.getSaveFileName(self, "Save the report", "report.html", "HTML (*.html)")[0]:
            shutil.copyfile(self._page, name)

    def _export(self) -> None:
        if self._chosen() and (folder := QFileDialog.getExistingDirectory(self, "Choose an empty folder")):
            self._said.setText("Exporting…")
            self._exporter.start(
                ["export", f"--out={folder}", *["--anonymous"] * self._anonymous.isChecked(), *self._chosen()]
            )

    def _delete(self) -> None:
        chosen = self._chosen()
        if chosen and confirm(
            self, "Delete", f"Delete {len(chosen)} of the recordings? This cannot be undone.", "Delete"
        ):
            for path in chosen:
                self.state.person.delete_recording(path)
            self.enter()


def _described(path: Path) -> str:
    day, time, *_, task = ["", "", "", *path.stem.split("-")][-4:]
    return f"{day[:4]}-{day[4:6]}-{day[6:]} {time[:2]}:{time[2:4]}    {task}    {path.stat().st_size / 1e6:.1f} MB"
