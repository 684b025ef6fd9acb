"""Step 6: read the report, and export."""

import shutil
import tempfile
from pathlib import Path

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QAbstractItemView, QCheckBox, QFileDialog, QListWidget, QTextBrowser

from speller.console.jobs import Command
from speller.console.pages.page import Page
from speller.console.state import State
from speller.console.widgets import button, column, confirm, label, row


class ReviewPage(Page):
    """The page that shows a report on the selected recordings, and exports or deletes them."""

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
        self._reported: list[str] = []
        self._reporter, self._exporter, self._said = Command(self), Command(self), label(role="quiet")
        self._reporter.ended.connect(self._show)
        self._exporter.ended.connect(lambda error: self._said.setText(error or "Exported."))
        self.primary = button(
            "Open in a browser", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._page))), "primary"
        )
        self._save = button("Save report…", self._save_report)
        actions = row(
            button("Delete…", self._delete),
            button("Export BIDS…", self._export),
            self._anonymous,
            (self._said, 1),
            self._save,
            self.primary,
        )
        self.setLayout(column(self.recordings, (self.report, 1), actions))

    def lacks(self) -> str:
        return self.state.lacks_recording()

    def enter(self) -> None:
        self.recordings.clear()
        self.report.clear()
        self._paths = self.state.person.recordings()[::-1]
        self.recordings.addItems([_described(path) for path in self._paths])
        self._said.setText("Select several recordings to compare them.")
        self.recordings.setCurrentRow(
            self._paths.index(self.state.recording) if self.state.recording in self._paths else 0
        )

    def _chosen(self) -> list[str]:
        return sorted(str(self._paths[index.row()]) for index in self.recordings.selectedIndexes())

    def _report(self) -> None:
        self._set_ready(False)
        if self._chosen() and not self._reporter.running:
            self.report.setPlainText("Writing the report…")
            self._reported = self._chosen()
            self._reporter.start(["report", f"--out={self._page}", *self._reported])

    def _show(self, error: str) -> None:
        if self._reported != self._chosen():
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
