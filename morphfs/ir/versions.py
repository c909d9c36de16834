"""Package versions, per SemVer 2.0.0."""

from typing import Any


def is_semver(text: str) -> bool:
    try:
        return text.isascii() and str(_parsed(text)) == text
    except ValueError:
        return False


def precedence(version: str | None) -> tuple[Any, ...]:
    """A sort key. An unknown or invalid version comes before every valid one."""
    return (_parsed(version),) if version and is_semver(version) else ()


def _parsed(text: str) -> object:
    from semver import Version  # slow to import, and most sources have no version

    return Version.parse(text)
