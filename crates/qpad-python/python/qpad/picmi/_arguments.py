"""Refusing what cannot be honoured."""

from typing import Any

from .._errors import DeckError, at_key, warn


def _key(owner: Any, name: str) -> str:
    return f"{type(owner).__name__.removeprefix('PICMI_')}.{name}"


def refusal(owner: Any, name: str, message: str) -> DeckError:
    """The error for one argument of a PICMI object."""
    return at_key(_key(owner, name), message)


def take_only(owner: Any, honoured: str, unused: str = "") -> None:
    """Refuse any argument that was given and is not in these lists, and warn of one that is `unused`."""
    for name in sorted(owner.model_fields_set - set(honoured.split())):
        default = type(owner).model_fields[name].get_default(call_default_factory=True)
        if getattr(owner, name) == default:
            continue
        if name not in unused.split():
            raise refusal(owner, name, "is not supported")
        warn(UserWarning(f"{_key(owner, name)} has no effect in qpad"))


def listed(value: Any) -> list[Any]:
    """One, several or none, as a list."""
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]
