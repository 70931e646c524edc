"""How long work, on whichever thread, reports to its front end and learns that it should stop."""


class Watcher:
    """A front end that shows nothing and never cancels. The panel and Processing each override it."""

    def progress(self, label: str, done: float) -> None:
        """Show the fraction done of the stage `label`."""

    def notice(self, message: str) -> None:
        """Show a remark, or a line of a log."""

    def warning(self, message: str) -> None:
        """Show a warning."""

    def cancelled(self) -> bool:
        """Whether the work must stop now, by force if need be."""
        return False

    def stale(self) -> bool:
        """Whether a newer request has replaced this one. That is never worth a restart of the engine."""
        return False
