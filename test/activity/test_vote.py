import pytest

from har_symbolic import HarError
from har_symbolic.activity.vote import Damping, MajorityVote

from test.activity.windows import scored, winners


def confident(best, share=1.0, familiar=True):
    return scored([share if i == best else (1 - share) / 2 for i in range(3)], familiar)


def test_one_odd_window_is_outvoted_and_a_change_comes_one_window_late():
    assert winners(MajorityVote(3), map(confident, [0, 0, 1, 0, 0, 2, 2])) == [0, 0, 0, 0, 0, 0, 2]


def test_a_centred_vote_changes_on_time_and_answers_late():
    vote = MajorityVote(3, centred=True)
    assert vote.start(["other"] * 3, None).push(confident(0)) == []
    assert winners(vote, map(confident, [0, 0, 1, 0, 0, 2, 2])) == [0, 0, 0, 0, 0, 2, 2]
    assert winners(MajorityVote(7, centred=True), map(confident, [1, 1])) == [1, 1]


def test_a_tie_goes_to_more_probability_and_then_to_the_latest():
    vote = MajorityVote(2, min_confidence=0)
    assert winners(vote, [confident(0, 0.9), confident(1, 0.6)]) == [0, 0]
    assert winners(vote, [confident(0), confident(1)]) == [0, 1]


def test_low_confidence_and_out_of_distribution_windows_have_no_winner():
    vote = MajorityVote(3, min_confidence=0.5)
    assert winners(vote, [confident(0, 0.4), confident(0, 0.4)]) == [None, None]
    windows = [confident(0, familiar=familiar) for familiar in (True, True, False, False)]
    assert winners(vote, windows) == [0, 0, 0, None]
    assert Damping().push(windows[-1])[0].probabilities == pytest.approx([0.6, 0.2, 0.2])


@pytest.mark.parametrize("settings", [{"length": 0}, {"length": 4, "centred": True}])
def test_impossible_votes_are_refused(settings):
    with pytest.raises(HarError, match=f"got {settings['length']}"):
        MajorityVote(**settings)


@pytest.mark.parametrize(
    ("probabilities", "winner", "group"),
    [
        ([0.9, 0.1, 0, 0, 0], 0, "walking"),
        ([0.4, 0.3, 0.3, 0, 0], None, "walking"),
        ([0.1, 0, 0, 0.9, 0], None, "other"),
        ([0, 0, 0.1, 0, 0.9], None, "not_worn"),
        ([0.4, 0, 0.3, 0.3, 0], None, "uncertain"),
    ],
)
def test_a_group_can_be_confident_where_no_label_is(probabilities, winner, group):
    state = MajorityVote(1).start(["walking", "stairs", "sitting", "unlisted", "not_worn"], None)
    (window,) = state.push(scored(probabilities))
    assert (window.winner, window.group) == (winner, group)


def test_a_withheld_posture_does_not_win_as_the_next_activity_begins():
    seated = [confident(1), confident(1)]
    for window in seated:
        window.withheld = [1]
    assert winners(MajorityVote(3), [*seated, confident(0)]) == [None] * 3
