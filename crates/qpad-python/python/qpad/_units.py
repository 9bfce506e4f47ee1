"""Numbers in SI as a deck's values."""


def metres(length: float) -> str:
    """A length, with all its digits."""
    return f"{float(length)!r} m"


def per_cubic_metre(density: float) -> str:
    """A density, with all its digits."""
    return f"{float(density)!r} m^-3"
