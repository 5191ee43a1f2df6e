import pytest
from msgspec.structs import replace

from nnld import Catalog, hammersley
from nnld.catalogs import Origin, RhoBound, set_record, write_document
from nnld.web import write_site

HOSTILE = '<img src=x onerror="document.title=1"></code><script>document.title=2</script> & {{ 1 }}'


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The site of the shipped catalog and of two records of a user."""
    catalog = Catalog(tmp_path_factory.mktemp("own"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NNLD_CACHE", str(tmp_path_factory.mktemp("cache")))
        catalog.add(set_record(hammersley(3), "nnld", Origin(HOSTILE, {}), None))
        net = catalog.net(32, 8)
        reported = RhoBound(20, "exhaustive run", Origin("a long run", {}))
        bound = RhoBound(32, "theorem", net.origin)
        net = replace(net, bound=bound, reported=(reported,), reasons=())
        write_document(catalog.folder / net.key.path, net)
        return write_site(tmp_path_factory.mktemp("site"), catalog).parent


@pytest.fixture
def hostile():
    return HOSTILE
