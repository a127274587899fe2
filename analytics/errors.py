"""Errors that the user can correct."""


class WindwatchError(Exception):
    """A mistake in the user's input. The message names the cause and the remedy.

    Where the remedy is to set an option, `option` has its Python name, and `remedy` has `{}` in
    its place. The message then names the command line's flag; see `worded` for other names.
    """

    def __init__(self, *args: object, remedy: str = "", option: str | None = None) -> None:
        super().__init__(*args)
        self.remedy = remedy
        self.option = option

    @property
    def finding(self) -> str:
        """What is wrong, without `remedy`. It may quote the user, so it is never reworded."""
        return super().__str__()

    @property
    def flag(self) -> str:
        """The option on the command line."""
        return f"--{self.option.replace('_', '-')}" if self.option else ""

    def worded(self, name: str) -> str:
        """The message, with `name` for the option."""
        return f"{self.finding} {self.remedy.format(name)}" if self.remedy else self.finding

    def __str__(self) -> str:
        return self.worded(self.flag)


class NotFoundError(WindwatchError):
    """A farm, turbine, model or record that is not there."""


class ConflictError(WindwatchError):
    """Somebody else changed the record since it was read."""
