"""How a public class is named in pickles."""

from typing import TypeVar

T = TypeVar("T", bound=type)


def public_name(cls: T) -> T:
    """Have pickles name the class as `exactent.NAME`, which stays valid wherever its source moves."""
    cls.__module__ = "exactent"
    return cls
