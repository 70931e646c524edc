import pytest

import visada


@pytest.fixture(scope="session")
def dem(sample_dem):
    return visada.open_dem(sample_dem)


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    """With a core for every site, a run that is stopped halfway may have finished none."""
    monkeypatch.setenv("VISADA_THREADS", "2")


@pytest.fixture
def worked_out(monkeypatch):
    """The names of the sites that are worked out in this process, as they come."""
    from visada.many.running.job import Job

    names, do = [], Job.do

    def noting(self, task, progress=None):
        names.append(task.site.name)
        return do(self, task, progress)

    monkeypatch.setattr(Job, "do", noting)
    return names
