"""Meters as Peeters (2007) writes them: the beats in a group, then the parts of a beat."""

_OF_TEXT = {
    **dict.fromkeys(["22", "2/2", "2/4", "4/4"], 22),
    **dict.fromkeys(["23", "6/4", "6/8", "12/8"], 23),
    **dict.fromkeys(["32", "3/2", "3/4", "3/8"], 32),
    **dict.fromkeys(["33", "9/8"], 33),
}


def meter_of_text(text: str) -> int | None:
    """From Peeters's digits or a time signature. Any other meter is `None`."""
    return _OF_TEXT.get(text.strip())


def meter_of_bars(beats_per_bar: object, subdivision: object) -> int | None:
    """A bar of four is two groups of two."""
    if subdivision not in (2, 3) or beats_per_bar not in (2, 3, 4):
        return None
    return (30 if beats_per_bar == 3 else 20) + (3 if subdivision == 3 else 2)
