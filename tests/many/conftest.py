import pytest

import visada


@pytest.fixture(scope="session")
def dem(sample_dem):
    return visada.open_dem(sample_dem)


@pytest.fixture
def worked_out(monkeypatch):
    """The names of the sites that are worked out in this process, as they come."""
    from visada.many.job import Job

    names, do = [], Job.do

    def noting(self, task, progress=None):
        names.append(task.site.name)
        return do(self, task, progress)

    monkeypatch.setattr(Job, "do", noting)
    return names
