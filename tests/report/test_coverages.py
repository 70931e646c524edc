"""What the summary of many coverages says."""

import pytest

import visada
from visada.report.coverages import summary


@pytest.mark.filterwarnings("ignore::visada.errors.ModelWarning")
def test_cells_without_an_answer_are_not_blamed_on_missing_terrain(sample_dem):
    options = {"model": "itm", "frequency": 25e6, "ground": "sea-water", "polarization": "v"}
    result = visada.coverage(sample_dem, [visada.Site(36.485, -84.2308, height=30)], radius=3000, **options)
    (line,) = (line for line in summary(result) if line.startswith("Unknown"))
    assert line.endswith("², where the model has no answer")
