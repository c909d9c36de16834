"""Package versions, per SemVer 2.0.0."""

from semver import Version


def is_semver(text: str) -> bool:
    try:
        return text.isascii() and str(Version.parse(text)) == text
    except ValueError:
        return False


def precedence(version: str | None) -> tuple[Version, ...]:
    """A sort key. An unknown or invalid version comes before every valid one."""
    return (Version.parse(version),) if version and is_semver(version) else ()
