"""Files on Windows, where one that is open can be neither renamed nor removed."""

from pathlib import Path

import pytest

from visada import InputError
from visada.export import atomic
from visada.export.files import check_paths


@pytest.mark.parametrize(
    ("output", "held"), [("a.csv", "a.csv"), ("a.shp", "a.dbf"), ("a.gpkg", "a.gpkg-wal")]
)
def test_an_output_that_another_program_holds_is_refused_before_the_work(tmp_path, monkeypatch, output, held):
    def rename(source, target):
        if source.name == held:
            raise PermissionError(13, "The process cannot access the file")

    for name in (output, held):
        (tmp_path / name).write_text("earlier")
    arguments = [tmp_path / output], [Path(output).suffix], []
    assert check_paths(*arguments)
    assert (tmp_path / held).read_text() == "earlier"
    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(InputError, match=f"{held}: it is open in another program"):
        check_paths(*arguments)


def test_drafts_are_closed_before_they_are_discarded(tmp_path, monkeypatch):
    def unlink(path, remove=Path.unlink):
        if not draft.closed:
            raise PermissionError(13, "The process cannot access the file")
        remove(path)

    with atomic.draft_in(tmp_path) as draft, atomic.scratch_folder() as folder:
        draft.write(b"half")
        (folder / "half").touch()
        monkeypatch.setattr(Path, "unlink", unlink)
        atomic.discard_drafts()
        assert (list(tmp_path.iterdir()), folder.exists()) == ([], False)
