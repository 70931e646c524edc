"""The panel's main page: the terrain, the site, a tab for each job, and the buttons that act on it."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..core import analyses, settings
from ..core.errors import Failure
from ..core.jobs import Job
from ..core.layers import new_folder
from ..core.sources import sources_of
from ..core.tasks import Runner
from ..core.terrain import no_terrain
from .answer import icon_button
from .form import Form
from .help import HelpWindow
from .messages import Messages
from .path_marks import PathMarks
from .progress import ProgressRow
from .site_input import SiteInput
from .tab import Tab
from .terrain_input import TerrainInput

_PIXELS_PER_INCH = 96
_HINT_OPACITY = 0.66


class Workbench(QWidget):
    """The widgets, and the job that they describe. `Actions` runs it."""

    def __init__(self, canvas: QgsMapCanvas, messages: Messages) -> None:
        super().__init__()
        self.runner = Runner(self)
        self.terrain = TerrainInput()
        self.site, self.target = SiteInput("site", canvas, messages), SiteInput("target", canvas, messages)
        self.path = PathMarks(canvas)
        self.tabs = self._make_tabs()
        self.progress = ProgressRow(self.runner)
        self.run_button = QPushButton("Run", toolTip="Work it out, and add the result to the project.")
        self.export_button = QPushButton("Export KMZ…", toolTip="Save the last result for Google Earth.")
        self.copy_button = QPushButton("Copy command", toolTip="Copy the command line of the last result.")
        self.engine_button = icon_button("Set up the engine", "mActionOptions")
        self.help_button = icon_button("Help", "mActionHelpContents")
        self._lay_out()
        self.help_button.clicked.connect(lambda: HelpWindow(self).show())
        self.tabs.currentChanged.connect(self._show_state)
        for tab in self.all_tabs:
            self.site.layer_button.toggled.connect(tab.live.setDisabled)
            tab.answer.plot.pointed.connect(self.path.point_at)
            tab.answer.plot.looked.connect(self.path.look_at)
            tab.changed.connect(self._show_state)
        project = QgsProject.instance()
        self._signals = project.layersAdded, project.layersRemoved, project.cleared, project.readProject
        for signal in self._signals:
            signal.connect(self._follow_project)
        self._follow_project()
        self._show_state()

    def _follow_project(self, *_: object) -> None:
        parts: list[QWidget] = [self.terrain, self.site, self.target, *self.forms]
        for part in parts:
            part.follow_project()

    def _make_tabs(self) -> QTabWidget:
        target_row = QWidget()
        layout = QFormLayout(target_row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        layout.addRow("Target", self.target)
        tabs = QTabWidget(usesScrollButtons=False)
        for title in dict.fromkeys(analysis.tab for analysis in analyses.ALL if analysis.tab):
            members = [analysis for analysis in analyses.ALL if analysis.tab == title]
            tabs.addTab(Tab(members, target_row if members[0].has_target else None), title)
        remembered = settings.recall("tab")
        tabs.setCurrentIndex(int(remembered) if remembered.isdecimal() else 0)
        return tabs

    def _lay_out(self) -> None:
        inputs = QFormLayout()
        inputs.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        inputs.addRow("Terrain", self.terrain)
        inputs.addRow("Site", self.site)
        buttons = QHBoxLayout()
        for button in (
            self.run_button,
            self.export_button,
            self.copy_button,
            self.engine_button,
            self.help_button,
        ):
            buttons.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 4)
        layout.addLayout(inputs)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.progress)
        layout.addLayout(buttons)

    @property
    def all_tabs(self) -> list[Tab]:
        """The tabs, with Viewshed first."""
        return [self.tabs.widget(index) for index in range(self.tabs.count())]

    @property
    def forms(self) -> list[Form]:
        """Those of all the tabs."""
        return [form for tab in self.all_tabs for form in tab.forms]

    @property
    def tab(self) -> Tab:
        """The tab in front."""
        return self.all_tabs[int(self.tabs.currentIndex())]

    def job(self, *, live: bool = False) -> Job:
        """The job of the tab in front. Raises Failure if something that it needs is missing."""
        form = self.tab.form
        analysis, texts = form.analysis, form.checked_texts()
        form.remember()
        context = QgsProject.instance().transformContext()
        is_spared = bool(texts.get(analysis.in_place_of_terrain)) and self.terrain.currentIndex() == 0
        terrain = self.terrain.terrain() if analysis.needs_terrain and not is_spared else no_terrain(context)
        sources = sources_of(analysis.fields, form.layers(), texts, terrain)
        if analysis.from_table and not texts["table"]:
            raise Failure("Choose the table of distances by azimuth.")
        needs_site = not analysis.from_table or self.tab.at_site.isChecked()
        if analysis.around_with:
            needs_site = bool(texts[analysis.around_with])
        sites = self.site.reader(terrain) if needs_site else None
        if needs_site and not sites:
            raise Failure("Place the site: press Map and click on the map, or type its position.")
        targets = self.target.reader(terrain) if analysis.has_target else None
        extensions = analysis.live_outputs if live else analysis.outputs
        width = max((self.tab.width() - 32) / _PIXELS_PER_INCH, 3.5)
        plot_inches = width, min(0.5 * width, 3.5)
        folder = new_folder(analysis.command)
        return Job(analysis, terrain, texts, sources, sites, targets, extensions, folder, plot_inches)

    def release(self) -> None:
        """Let go of the project and the canvas, before being deleted."""
        self.runner.close()
        for signal in self._signals:
            signal.disconnect(self._follow_project)
        self.site.release()
        self.target.release()
        self.hide()
        self.path.remove()

    def showEvent(self, _: object) -> None:
        # QGIS's dark themes colour the text of a field, but leave its hint dark.
        for line in self.findChildren(QLineEdit):
            line.ensurePolished()
            palette = line.palette()
            color = palette.color(QPalette.ColorGroup.Active, QPalette.ColorRole.Text)
            color.setAlphaF(_HINT_OPACITY)
            palette.setColor(QPalette.ColorRole.PlaceholderText, color)
            line.setPalette(palette)
        self._show_state()

    def hideEvent(self, _: object) -> None:
        self.path.show(None)

    def _show_state(self, *_: object) -> None:
        settings.remember("tab", str(self.tabs.currentIndex()))
        for button in (self.export_button, self.copy_button):
            button.setEnabled(self.tab.result is not None)
        self.path.show(self.tab.result if self.isVisible() else None)
