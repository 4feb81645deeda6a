"""The settings of `tracker`."""

from dataclasses import dataclass

from ..._errors import StemError, check_choice, check_multiples


@dataclass(frozen=True, kw_only=True)
class TrackerSettings:
    """The settings of `tracker`, for when you know something about the music.

    Attributes:
        bar_lengths: The numbers of beats that a bar may have, each from 2 to 16.
        steady: `True` gives the one fixed tempo that fits best, and `False` always follows the
            beats as played. By default the tracker judges.

    Example:
        >>> TrackerSettings(bar_lengths=(4,), steady=True).bar_lengths
        (4,)
    """

    bar_lengths: tuple[int, ...] = (2, 3, 4, 5, 7)
    steady: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "bar_lengths", check_multiples("bar_lengths", self.bar_lengths))
        if not self.bar_lengths:
            raise StemError("bar_lengths must not be empty")
        check_choice("steady", self.steady, (None, True, False))
