import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from har_symbolic import report
from har_symbolic.errors import HarError
from har_symbolic.report.attribution import attribute, attribute_typical
from har_symbolic.report.colours import HATCHES, label_patterns
from har_symbolic.training.examples import cut_examples

from test.report.odd import ODD, odd_session

WALKING, JOGGING, SITTING = (ODD[label] for label in ("walking", "jogging", "sitting"))


def texts(artists):
    return [artist.get_text() for artist in artists]


def windows_of(model, label):
    examples = cut_examples(model.front, [odd_session()])
    return examples.take(examples.labels == label).windows


def test_sax_shows_the_paa_the_breakpoints_and_the_letters(ax):
    report.plot_sax(ax, [1, 2, 3, 4, 5, 6, 7, 8], 4)
    assert texts(ax.texts) == list("abcd")
    assert ax.patches[0].get_data().values == pytest.approx(np.array([-3, -1, 1, 3]) / 5.25**0.5)
    cuts = [segment[0, 1] for segment in ax.collections[0].get_segments()]
    assert cuts == pytest.approx([-0.6745, 0, 0.6745], abs=1e-4)


def test_icons_lie_in_rows_of_three_channels_and_their_joint_icon(ax, trained):
    model = trained("icons")
    report.plot_icons(ax, model, JOGGING)
    assert texts(ax.texts) == [*model.channels, "together", "together"]
    counts = ax.images[0].get_array().filled(0) ** 3
    mean = np.mean([model.glossary.icons(window) for window in windows_of(model, JOGGING)], axis=0)
    assert counts[:8, :8] == pytest.approx(mean[0], abs=0.4)
    assert counts[-8:, -8:] == pytest.approx(mean[7], abs=0.4)
    assert (counts[:8, :8].sum(), counts[-8:, -8:].sum()) == pytest.approx((30, 32), abs=1e-3)


def test_a_template_is_spelt_out(ax, trained):
    model = trained("cycle-templates")
    report.plot_template(ax, model, JOGGING)
    (word,) = model.head.templates[model.labels.index(JOGGING)]
    assert texts(ax.texts) == ["abcdefg"[letter] for letter in word]
    assert [bar.get_height() for bar in ax.patches] == list(word + 1)


def test_state_bars_stand_side_by_side(ax, trained):
    model, other = trained("scrts"), ax.figure.add_subplot()
    report.plot_state_probabilities(ax, model, SITTING, JOGGING)
    report.plot_state_weights(other, model, SITTING, JOGGING)
    shares, weights = (
        np.array([[bar.get_width() for bar in bars] for bars in one.containers])
        for one in (ax, other)
    )
    assert shares.sum(axis=1) == pytest.approx([1, 1])
    assert shares[0].max() > 0.9 > 0.5 > shares[1].max()
    assert (weights <= shares).all() and weights.sum() < shares.sum()
    assert [text.strip() for text in texts(ax.get_legend().texts)] == [SITTING, JOGGING]


def test_transitions_from_a_visited_state_sum_to_one(ax, trained):
    report.plot_transitions(ax, trained("scrts"), SITTING, JOGGING)
    both = ax.images[0].get_array()
    assert both[:, 9:].sum(axis=1).tolist() == pytest.approx([1] * 8)
    assert both[:, :8].diagonal().max() > 0.9 > both[:, 9:].diagonal().max()


@pytest.mark.parametrize("method", ["sax-vsm", "boss"])
def test_the_most_telling_word_comes_first(ax, trained, method):
    model = trained(method)
    report.plot_telling_words(ax, model, JOGGING, 3)
    leads = model.head.word_leads(3)[model.labels.index(JOGGING)]
    assert texts(ax.get_yticklabels()) == [word for word, _ in leads]
    leads = [bar.get_width() for bar in ax.patches]
    assert leads == sorted(leads, reverse=True) and leads[-1] > 0


@pytest.mark.parametrize("by", ["signal", "scale", "time"])
@pytest.mark.parametrize("label", [None, SITTING])
def test_each_view_of_an_attribution_holds_all_the_evidence(ax, trained, by, label):
    model = trained("dilated-sfa")
    window = windows_of(model, JOGGING)[3]
    report.plot_attribution(ax, model, window, label, by)
    total = attribute(model, window, label).evidence.sum()
    assert sum(ax.containers[0].datavalues) == pytest.approx(total)
    assert (total > 0) == (label is None)


def test_typical_evidence_is_like_the_mean_over_the_activitys_windows(ax, trained):
    model = trained("dilated-sfa")
    report.plot_evidence(ax, model, JOGGING)
    mean = np.mean([attribute(model, w, JOGGING).evidence for w in windows_of(model, JOGGING)], 0)
    assert np.corrcoef(ax.images[0].get_array().ravel(), mean.sum(axis=2).ravel())[0, 1] > 0.9
    assert attribute_typical(model, JOGGING).evidence.sum() == pytest.approx(mean.sum(), rel=0.2)


@pytest.mark.parametrize(
    ("plot", "method", "arguments", "message"),
    [
        ("plot_icons", "icons", ["flying"], "no label 'flying'"),
        ("plot_template", "icons", [WALKING], "only cycle-templates"),
        ("plot_telling_words", "icons", [WALKING], "bags of words"),
        ("plot_transitions", "icons", [WALKING, JOGGING], "only scrts"),
        ("plot_evidence", "icons", [WALKING], "only dilated-sfa"),
        ("plot_attribution", "dilated-sfa", [np.zeros((128, 6))], "transposed"),
        ("plot_attribution", "dilated-sfa", [np.zeros((6, 128)), None, "axis"], "by must be"),
    ],
)
def test_a_plot_refuses_what_it_cannot_draw(ax, trained, plot, method, arguments, message):
    with pytest.raises(HarError, match=message):
        getattr(report, plot)(ax, trained(method), *arguments)


def test_sax_wants_one_channel_and_icons_want_means(ax, trained):
    with pytest.raises(HarError, match="one channel"):
        report.plot_sax(ax, np.ones((3, 128)))
    with pytest.raises(HarError, match="train it again"):
        report.plot_icons(ax, replace(trained("icons"), portraits=None), WALKING)


def test_labels_that_share_a_colour_differ_in_pattern_and_bundled_ones_stay_plain(everyday):
    activities = set(everyday.labels) - {"other", "not_worn"}
    labels = [*activities, *(f"gesture {number}" for number in range(20))]
    patterns = label_patterns(labels)
    assert len({(report.label_colour(one), HATCHES[patterns[one]]) for one in labels}) == 27
    assert not any(patterns[label] for label in activities)
    assert patterns == label_patterns(reversed(labels))


def test_the_manual_names_every_plot_and_its_example_runs(tmp_path, monkeypatch, as_csv, stroll):
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text("utf-8")
    assert all(f"`{name}(" in manual for name in report.__all__)
    as_csv(stroll.times, stroll.samples).rename(tmp_path / "walk.csv")
    monkeypatch.chdir(tmp_path)
    exec(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)[-1], {})
    assert (tmp_path / "walking.png").read_bytes().startswith(b"\x89PNG")
