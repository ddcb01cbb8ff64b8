import errno
import io
import json
import os
import pickle
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from har_symbolic import HarError, Recording, load_model, recognize
from har_symbolic.model import container
from har_symbolic.model.file import bundled_models, model_id, save_model

FIXTURES = Path(__file__).parent / "formats"


@pytest.fixture
def members():
    with zipfile.ZipFile(bundled_models()["waist"]) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def load(tmp_path):
    def load(members, sign=True):
        path = tmp_path / "model.har"
        if sign:
            unsigned = {name: part for name, part in members.items() if name != "sha256.txt"}
            members = {**members, "sha256.txt": container.checksum(unsigned)}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return load_model(path)

    return load


def edited(members, change):
    manifest = json.loads(members["manifest.json"])
    change(manifest)
    return {**members, "manifest.json": json.dumps(manifest).encode()}


def test_a_saved_model_is_the_same_model_at_exactly_that_path(tmp_path, everyday, stroll):
    save_model(everyday, tmp_path / "mine")
    loaded = load_model(str(tmp_path / "mine"))
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]
    assert model_id(loaded) == model_id(everyday) != model_id(load_model("waist"))
    assert recognize(stroll, loaded) == recognize(stroll, everyday)


@pytest.mark.parametrize("version", range(1, container.VERSION + 1))
def test_a_model_of_every_format_version_still_tells_slow_waves_from_fast(version):
    model = load_model(FIXTURES / f"v{version}.har")
    times = np.arange(500) / 50
    for label, wave_hz in (("slow", 1.0), ("fast", 4.0)):
        waves = np.sin(2 * np.pi * wave_hz * times[:, np.newaxis] + [0, 1, 2]) + np.array(
            [0, 0, 9.8]
        )
        timeline = recognize(Recording(times, waves, ("ax", "ay", "az")), model)
        assert {prediction.raw_label for prediction in timeline.predictions} == {label}
    assert model.card.name == "waves"


def test_an_existing_file_needs_force_and_survives_a_full_disk(tmp_path, everyday, monkeypatch):
    path = tmp_path / "model.har"
    path.write_text("old")
    with pytest.raises(HarError, match="--force"):
        save_model(everyday, path)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(HarError, match="No space left"):
        save_model(everyday, path, force=True)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("model.har", "old")]


def test_a_missing_model_lists_the_bundled_ones():
    with pytest.raises(HarError, match=r"no model 'wiast'.*everyday.*waist"):
        load_model("wiast")


@pytest.mark.parametrize("share", [0, 0.5, 0.999])
def test_a_file_cut_short_is_refused(tmp_path, share):
    whole = bundled_models()["waist"].read_bytes()
    (tmp_path / "cut").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(HarError, match="cut short"):
        load_model(tmp_path / "cut")


def test_an_altered_file_is_refused(members, load):
    assert load(members, sign=False).method == "dilated-sfa"
    with pytest.raises(HarError, match="altered"):
        load(edited(members, lambda m: m["model"]["fields"]["labels"].reverse()), sign=False)


def test_a_newer_format_asks_for_an_upgrade(members, load):
    with pytest.raises(HarError, match=r"newer format version 99.*upgrade"):
        load(edited(members, lambda manifest: manifest.update(version=99)), sign=False)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_a_pickle_is_refused_and_not_run(tmp_path, members, load):
    trap, wrapped = Trap(tmp_path / "sprung"), io.BytesIO()
    np.save(wrapped, np.array([trap], dtype=object))
    (tmp_path / "plain").write_bytes(pickle.dumps(trap))
    with pytest.raises(HarError, match="pickle"):
        load_model(tmp_path / "plain")
    for content in (wrapped.getvalue(), pickle.dumps(trap)):
        with pytest.raises(HarError, match="pickle"):
            load({**members, "arrays/0.npy": content})
    assert not trap.path.exists()


def test_paths_and_sizes_are_checked_before_anything_is_unpacked(members, load, monkeypatch):
    with pytest.raises(HarError, match="no part of a model"):
        load({**members, "../escape": b""})
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(header, claim)
    with pytest.raises(HarError, match="does not match its own header"):
        load({**members, "arrays/0.npy": header.getvalue()})
    monkeypatch.setattr(container, "MAX_BYTES", 2**22)
    with pytest.raises(HarError, match="past the limit of 4 MB"):
        load({**members, "arrays/99.npy": bytes(2**22)})


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda f: f["head"].update(stage="os.system"), "cannot be a stage"),
        (lambda f: f.update(head=f["vote"]), "cannot be a stage"),
        (lambda f: f["labels"].pop(), "each label needs one of the meanings"),
        (lambda f: (f["labels"].pop(), f["meanings"].pop()), "one probability for each"),
        (lambda f: f["labels"].__setitem__(0, "unknown"), "reserved"),
        (lambda f: f["front"]["fields"].update(rate_hz="50"), "rate_hz has the wrong type"),
        (lambda f: f["front"]["fields"].update(extra=1), "unknown fields"),
        (lambda f: f.update(method="\x1b[2J"), "no valid name"),
    ],
)
def test_a_well_signed_file_that_makes_no_sense_is_refused(members, load, change, reason):
    with pytest.raises(HarError, match=reason):
        load(edited(members, lambda manifest: change(manifest["model"]["fields"])))


def test_a_fitted_model_cannot_be_changed(everyday):
    with pytest.raises(ValueError, match="read-only"):
        everyday.glossary.sfa_edges[0] = 0
    assert model_id(replace(everyday, vote=replace(everyday.vote, length=9))) != model_id(everyday)


def test_a_failure_of_a_library_is_not_blamed_on_a_sound_file(monkeypatch):
    monkeypatch.setattr(np, "isnan", None)
    with pytest.raises(
        HarError, match=f"checksum is right, but it fails with NumPy {np.__version__}"
    ):
        load_model("waist")
