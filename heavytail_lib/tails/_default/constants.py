"""The constants of the averaged tail, as plain values."""

from . import averaged_tail, bands

_OF_BANDS = ("RANKS", "DEEPEST_SHARE", "ANCHOR_RANK", "MOST_WILD", "WILD_GAP", "FLATTEST")
_OF_AVERAGE = (
    *("WHOLE_LADDER", "TRUST", "FEWEST_BANDS", "LOOSE_STEP"),
    *("AHEAD", "AHEAD_WIDTH", "SURPRISE", "DRAWS"),
)


def tail_constants() -> dict[str, object]:
    return {
        "FAMILIES": tuple(family._asdict() for family in averaged_tail.FAMILIES),
        **{name: getattr(bands, name) for name in _OF_BANDS},
        **{name: getattr(averaged_tail, name) for name in _OF_AVERAGE},
    }
