"""One tab of the panel: a choice of analyses, the form of the chosen one, and its last answer."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFrame, QScrollArea, QVBoxLayout, QWidget

from ..core import settings
from ..core.analyses import Analysis
from ..core.jobs import Result
from .answer import AnswerView
from .form import Form


class Tab(QScrollArea):
    """`extra` is a widget of the panel's that belongs above this tab's form."""

    #: Another analysis was chosen, or the answer changed.
    changed = pyqtSignal()

    def __init__(self, analyses: Sequence[Analysis], extra: QWidget | None = None) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.forms = [Form(analysis) for analysis in analyses]
        self._results: dict[str, Result | None] = {}
        self._setting = f"{analyses[0].key}/analysis"
        self.chooser = QComboBox(toolTip="What to work out.")
        for analysis in analyses:
            self.chooser.addItem(analysis.title, analysis.key)
        self.chooser.setCurrentIndex(max(self.chooser.findData(settings.recall(self._setting)), 0))
        self.at_site = QCheckBox("Centre on the site above")
        self.at_site.setToolTip("<p>Otherwise the table must hold the position, in LAT and LON rows.</p>")
        self.answer = AnswerView()
        page = QWidget()
        layout = QVBoxLayout(page)
        for widget in (self.chooser, extra, self.at_site, *self.forms, self.answer):
            if widget is not None:
                layout.addWidget(widget)
        layout.addStretch(1)
        self.setWidget(page)
        page.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)
        self.chooser.setVisible(len(analyses) > 1)
        self._reveal_soon = QTimer(self, singleShot=True, interval=50, timeout=self._reveal)
        self.chooser.currentIndexChanged.connect(self._choose)
        self._choose()

    @property
    def form(self) -> Form:
        """The form of the chosen analysis."""
        return self.forms[int(self.chooser.currentIndex())]

    @property
    def result(self) -> Result | None:
        """The chosen analysis's last result."""
        return self._results.get(self.form.analysis.key)

    def set_result(self, analysis: Analysis, result: Result | None) -> None:
        """Keep the result of one of this tab's analyses, and show it if that is the chosen one."""
        self._results[analysis.key] = result
        self.answer.show_result(self.result)
        self.changed.emit()
        if result and ".png" in result.files:
            self._reveal_soon.start()  # once the new answer has been laid out

    def _choose(self, *_: object) -> None:
        settings.remember(self._setting, self.form.analysis.key)
        for form in self.forms:
            form.setVisible(form is self.form)
        self.at_site.setVisible(self.form.analysis.from_table)
        self.answer.show_result(self.result)
        self.changed.emit()

    def _reveal(self) -> None:
        self.ensureVisible(0, self.answer.y() + self.answer.plot.geometry().bottom(), 0, 4)
        self.ensureVisible(0, self.answer.y(), 0, 4)
