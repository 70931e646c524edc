"""Why a run gave no answer."""


class Failure(Exception):
    """Something that the user can be told in a sentence or two. `details` are for the log."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class NeedsSetUp(Failure):
    """There is no engine that this plugin can use."""


class Cancelled(Exception):
    """The user, or a newer request, stopped the run."""
