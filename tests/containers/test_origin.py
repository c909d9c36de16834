import pytest

from morphfs.containers.origin import Origin


@pytest.mark.parametrize(
    ("first", "second", "both"),
    [
        ((1, 1, 0o444), (2, 2, 0o444), (1, 1, 0o444)),
        ((1, 1, 0o444), (1, 1, 0o400), (1, 1, 0o400)),
        ((1, 1, 0o444), (2, 2, 0o440), (2, 2, 0o440)),
        ((1, 1, 0o400), (2, 2, 0o444), (1, 1, 0o400)),
        ((1, 1, 0o440), (2, 1, 0o440), (1, 1, 0o440)),
        ((1, 1, 0o440), (1, 2, 0o440), (1, 1, 0o400)),
        ((1, 1, 0o400), (2, 2, 0o400), (1, 1, 0)),
    ],
)
def test_two_files_are_for_those_who_may_read_both(first, second, both):
    assert Origin(*first, 0, 0).including(Origin(*second, 0, 0))[:3] == both
