"""Errors that are the user's to mend."""


class WindwatchError(Exception):
    """A mistake in the user's input. The message names the cause and the remedy."""


class NotFoundError(WindwatchError):
    """A farm, turbine, model or record that is not there."""


class ConflictError(WindwatchError):
    """Somebody else changed the record since it was read."""
