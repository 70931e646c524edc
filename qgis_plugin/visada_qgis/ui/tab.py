"""One tab of the panel: a choice of analyses, the form of the chosen one, and its last answer."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ..core import settings
from ..core.analysis import Analysis
from ..core.jobs import Result
from .answer import AnswerView
from .form import Form

#: Of the tab's height, the form keeps at least this much when there is an answer, or one with a plot.
_FORM_SHARE, _FORM_SHARE_BY_A_PLOT = 0.62, 0.36


class Tab(QSplitter):
    """The form and the answer scroll apart, so the verdict stays in view. `target` goes above the form."""

    #: Another analysis was chosen, or the answer changed.
    changed = pyqtSignal()

    def __init__(self, analyses: Sequence[Analysis], target: QWidget | None) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.forms = [Form(analysis) for analysis in analyses]
        self._results: dict[str, Result | None] = {}
        self._setting = f"{analyses[0].key}/analysis"
        self.chooser = QComboBox(toolTip="What to work out.")
        for analysis in analyses:
            self.chooser.addItem(analysis.title, analysis.key)
        self.chooser.setCurrentIndex(max(self.chooser.findData(settings.recall(self._setting)), 0))
        self.live = _live_box(analyses)
        self.at_site = QCheckBox("Centre on the site above")
        self.at_site.setToolTip("<p>Otherwise the table must hold the position, in LAT and LON rows.</p>")
        self.answer = AnswerView()
        self.form_area, self.answer_area = _scrolling(self._make_page(target)), _scrolling(self.answer)
        self.addWidget(self.form_area)
        self.addWidget(self.answer_area)
        self.chooser.setVisible(len(analyses) > 1)
        self._is_split_by_hand = False
        self._share_soon = QTimer(self, singleShot=True, interval=0, timeout=self._share)
        self.splitterMoved.connect(self._leave_split)
        self.answer.changed.connect(self._reveal)
        self.chooser.currentIndexChanged.connect(self._choose)
        for form in self.forms:
            form.more.collapsedStateChanged.connect(lambda _: self._share_soon.start())
        self._choose()

    def _make_page(self, target: QWidget | None) -> QWidget:
        page, top = QWidget(), QHBoxLayout()
        top.addWidget(self.chooser, 1)
        top.addWidget(self.live)
        layout = QVBoxLayout(page)
        layout.addLayout(top)
        for widget in (target, self.at_site, *self.forms):
            if widget is not None:
                layout.addWidget(widget)
        layout.addStretch(1)
        return page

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

    def _choose(self, *_: object) -> None:
        settings.remember(self._setting, self.form.analysis.key)
        for form in self.forms:
            form.setVisible(form is self.form)
        self.at_site.setVisible(self.form.analysis.from_table)
        self.live.setVisible(bool(self.form.analysis.live_outputs))
        self.answer.show_result(self.result)
        self.changed.emit()

    def _reveal(self) -> None:
        self.answer_area.setVisible(not self.answer.is_empty)
        self.answer_area.verticalScrollBar().setValue(0)
        self._share_soon.start()  # once the new answer has been laid out

    def _leave_split(self, *_: object) -> None:
        self._is_split_by_hand = True

    def _share(self) -> None:
        if not self._is_split_by_hand:
            share = _FORM_SHARE if self.answer.plot.isHidden() else _FORM_SHARE_BY_A_PLOT
            spare = self.height() - self.answer.plot.geometry().bottom() - 40
            room = max(round(share * self.height()), 0 if self.answer.plot.isHidden() else spare)
            form = min(self.form_area.widget().sizeHint().height(), room)
            self.setSizes([form, self.height() - form - self.handleWidth()])


def _live_box(analyses: Sequence[Analysis]) -> QCheckBox:
    first = analyses[0]
    setting = "live" if first.key == "viewshed" else f"{first.key}/live"
    box = QCheckBox("Live")
    box.setToolTip(
        "<p>The answer follows each click, drag and change of a field. Run keeps it, as layers.</p>"
    )
    box.setChecked(settings.recall(setting, "on") == "on")
    box.toggled.connect(lambda on: settings.remember(setting, "on" if on else "off"))
    return box


def _scrolling(page: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(page)
    page.layout().setContentsMargins(8, 6, 8, 2)
    page.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area
