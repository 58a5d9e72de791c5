"""The levels that grade the cases of every suite by how hard they are."""

from exactent.errors import require_choice

LEVELS = ("easy", "medium", "hard")


def levels_up_to(level: str) -> tuple[str, ...]:
    return LEVELS[: 1 + LEVELS.index(require_choice("level", level, LEVELS))]
