import pytest

from tests.project import Project, copy_sources


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A quick run on stand-ins, in a folder with a space and an accent. Tests only read it."""
    project = Project(copy_sources(tmp_path_factory.mktemp("finished") / "ma réplication"))
    project.printed = project.run()
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished run."""
    return finished.copy(tmp_path)


@pytest.fixture
def clean(tmp_path):
    return Project(copy_sources(tmp_path / "clean"))
