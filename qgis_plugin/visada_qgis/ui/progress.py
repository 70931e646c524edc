"""The progress bar and the Cancel button of a runner."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from ..core.tasks import Runner


class ProgressRow(QWidget):
    """Shown while the runner is busy. It keeps its room meanwhile, so that the panel never jumps."""

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self.bar = QProgressBar()
        self.cancel_button = QPushButton("Cancel")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.bar, 1)
        layout.addWidget(self.cancel_button)
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self.hide()
        self.cancel_button.clicked.connect(runner.cancel)
        runner.busy_changed.connect(self.setVisible)
        runner.advanced.connect(self.show_stage)

    def show_stage(self, label: str, done: float) -> None:
        """Show what is being done, and how far it has got."""
        self.bar.setFormat(f"{label}: %p%" if done > 0 else f"{label}…")
        self.bar.setValue(round(100 * done))
