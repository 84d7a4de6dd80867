"""What has been moved and pinned by hand on a result's sheets."""

from dataclasses import dataclass, field

from pipeline.errors import InputError


@dataclass
class Edits:
    """The contents of `moves.json`. A copy's key is `sheet:index`, by where it lies in the result."""

    result: str
    """The digest of the result.json that they are about."""
    moved: dict[str, list[float]] = field(default_factory=dict)
    """By key: the sheet's number, x, y and the angle. While there are any, the result's files are out of date."""
    pinned: list[str] = field(default_factory=list)
    added: dict[str, int] = field(default_factory=dict)
    """For the number of each new sheet, that of a sheet of the same stock."""

    def check_unmoved(self) -> None:
        """Raise InputError while the page shows a layout that is not the one in the result's files."""
        if self.moved:
            raise InputError("parts have been moved; first press “Keep this layout”, or discard the moves")
