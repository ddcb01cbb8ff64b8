import numpy as np
import pytest

from har_symbolic import HarError
from har_symbolic.symbolic import Icons, pack
from har_symbolic.symbolic.display_words import cell_places, fit_display_words
from har_symbolic.symbolic.icons import count_icons, icon_cells

NOISE = np.random.default_rng(0).normal(size=(20, 6, 128))


def letters(*words):
    return np.array([["abcd".index(letter) for letter in word] for word in words])


def icon(**counts):
    expected = np.zeros(64, dtype=int)
    expected[pack(letters(*counts), 4)] = list(counts.values())
    return expected.tolist()


def test_words_run_along_each_channel_and_then_across_the_three():
    counts = count_icons(letters("aaaab", "bcbcb", "ddddd")[None], 4, multichannel=True)
    assert counts[0].tolist() == [
        icon(aaa=2, aab=1),
        icon(bcb=2, cbc=1),
        icon(ddd=3),
        icon(abd=2, acd=2, bbd=1),
    ]


def test_cells_lie_as_in_the_paper():
    cells = icon_cells(np.arange(64))
    top = letters("aaa", "aca", "baa", "bca", "caa", "cca", "daa", "dca")
    left = letters("aaa", "aab", "aac", "aad", "aba", "abb", "abc", "abd")
    np.testing.assert_array_equal(cells[0], pack(top, 4))
    np.testing.assert_array_equal(cells[:, 0], pack(left, 4))


def test_six_channels_give_512_counts_or_384():
    counts = Icons().fit_transform(NOISE)
    assert (counts.reshape(20, 8, 64).sum(axis=2) == [30] * 6 + [32] * 2).all()
    np.testing.assert_array_equal(Icons(multichannel=False).fit_transform(NOISE), counts[:, :384])


def test_a_level_shows_unless_each_window_is_normalised_by_itself():
    high = np.full((1, 1, 128), 9.81)
    assert Icons().fit(NOISE[:, :1]).transform(high)[0].tolist() == icon(ddd=30)
    assert Icons(per_window=True).fit(NOISE[:, :1]).transform(high)[0].tolist() == icon(ccc=30)
    assert Icons().fit_transform(high)[0].tolist() == icon(ccc=30)


def test_the_glossary_spells_a_step():
    glossary = fit_display_words(NOISE[:, :1])
    step = np.repeat([[-1.0, 1.0]], 64, axis=1)
    assert glossary.sax_words(step) == ["a" * 16 + "d" * 16]
    assert glossary.sfa_words(step)[0][1] == "d"  # minus a sine: a large imaginary part
    assert glossary.icons(step)[0].T.ravel().tolist() == icon(aaa=14, aad=1, add=1, ddd=14)


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 10])
@pytest.mark.parametrize("length", [2, 7, 33, 500])
def test_the_glossary_takes_any_window(channels, length):
    random = np.random.default_rng(0)
    glossary = fit_display_words([random.normal(size=(channels, size)) for size in (2, 40, 90)])
    window = random.normal(size=(channels, length))
    assert [len(word) for word in glossary.sax_words(window)] == [32] * channels
    assert [len(word) for word in glossary.sfa_words(window)] == [8] * channels
    assert glossary.icons(window).shape == (channels + channels // 3, 8, 8)
    assert glossary.image(window).shape[2] == 3


def test_the_image_lights_the_cell_of_the_word_that_occurs():
    image = fit_display_words(NOISE[:, :1]).image(np.full((1, 128), 9.81))
    lightness = image[2:-2, 2:-2].sum(axis=2).reshape(8, 6, 8, 6).mean(axis=(1, 3))
    assert image.dtype == np.uint8
    assert np.argwhere(lightness > lightness.min()).tolist() == [[7, 7]]


def test_cell_places_shrink_the_image_to_a_pixel_a_cell():
    glossary = fit_display_words(NOISE)
    image = glossary.image(NOISE[0])
    small = image[np.ix_(*map(cell_places, image.shape[:2]))]
    assert small.shape == (17, 35, 3)
    assert (small[8] == 255).all() and (small[:, 8::9] == 255).all()
    last = small[9:, 27:].sum(axis=2)
    np.testing.assert_array_equal(last > last.min(), glossary.icons(NOISE[0])[7] > 0)


def test_the_glossary_refuses_other_channels():
    with pytest.raises(HarError, match=r"expected \(cases, 6, time\)"):
        fit_display_words(NOISE).image(NOISE[0, :3])
