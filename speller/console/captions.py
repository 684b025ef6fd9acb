"""Keeps the fixed texts of a page or dialog in the person's language."""

from collections.abc import Callable

from PyQt6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QWidget

from speller.guardian.translation import Translator


class Captions:
    """Remembers the English that a widget's labels, buttons, lists and hints have now, in order to translate it.

    Those that are empty are left to whoever fills them.
    """

    def __init__(self, widget: QWidget) -> None:
        parts: list[QLabel | QAbstractButton] = [*widget.findChildren(QLabel), *widget.findChildren(QAbstractButton)]
        self._texts: list[tuple[Callable[[str], None], str]] = [(part.setText, part.text()) for part in parts]
        for line in widget.findChildren(QLineEdit):
            self._texts.append((line.setPlaceholderText, line.placeholderText()))
        for combo in widget.findChildren(QComboBox):
            self._texts += [(_item_setter(combo, index), combo.itemText(index)) for index in range(combo.count())]

    def translate(self, tr: Translator) -> None:
        """Show them all in that language."""
        for show, english in self._texts:
            if english:
                show(tr(english))


def _item_setter(combo: QComboBox, index: int) -> Callable[[str], None]:
    return lambda text: combo.setItemText(index, text)
