"""Files that earlier releases stored. tests/formats/N holds a finished run in format N, and never changes."""

import shutil

import pytest

import poise
import support

STORED = sorted((support.ROOT / "tests/formats").iterdir())


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_run_opens_and_extends_to_the_bits_of_a_new_one(folder, tmp_path):
    old = shutil.copytree(folder, tmp_path / "old") / "out.h5"
    with poise.open(old) as result:
        assert result.attributes["format_version"] == int(folder.name)
        assert len(result.spikes("e").times) > 0
        (tmp_path / "model.yaml").write_text(result.model)
    assert support.check(old)["rows"]["rate", "e"]["simulated"] > 0
    longer = {"duration": "0.7 s"}
    new = support.run(tmp_path / "model.yaml", tmp_path / "new.h5", settings=longer)
    support.assert_same(new, support.run(tmp_path / "model.yaml", old, "--resume", settings=longer))
