import pytest

from bidproof.server.app import ROUTERS
from tests.fuzzing.evidence import Evidence
from tests.fuzzing.files import Files
from tests.fuzzing.page import Page
from tests.fuzzing.routes import SEEDS, Routes


class Fuzzed:
    seeds = 25

    @pytest.fixture(scope="class")
    @classmethod
    def targets(cls, tmp_path_factory):
        with cls.group(tmp_path_factory.mktemp("fuzz")) as targets:
            yield targets

    def test_a_reader_succeeds_or_raises_our_own_error(self, targets, name):
        outcomes = {targets.attempt(name, seed) for seed in range(self.seeds)}
        assert outcomes - {"read"}, "no mutation was refused, so none reached the reader"


@pytest.mark.parametrize("name", Files.names())
class TestFiles(Fuzzed):
    group = Files


@pytest.mark.parametrize("name", Evidence.names())
class TestEvidence(Fuzzed):
    group = Evidence


@pytest.mark.soak
@pytest.mark.parametrize("name", Routes.names())
class TestRoutes(Fuzzed):
    group = Routes


@pytest.mark.soak
@pytest.mark.parametrize("name", Page.names())
class TestPage(Fuzzed):
    group = Page


def test_a_tls_certificate_of_no_known_version_is_refused(tmp_path):
    assert Files(tmp_path).attempt("tls_certificate", 567410646) == "InputError"


def test_every_route_that_takes_a_body_has_seeds():
    """Statements and archives are the readers' that `Evidence` feeds. The sample has no body."""
    posted = {one.path for router in ROUTERS for one in router.routes if "POST" in one.methods}
    others = ("/auctions", "/entries", "/sample", "/drafts/{name}")
    assert {x for x in posted if not x.endswith(others) and "/imports" not in x} == set(SEEDS)
