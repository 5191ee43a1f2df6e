import shutil

import pytest
from msgspec.structs import replace

from nnld import Catalog, hammersley
from nnld.catalogs import SHIPPED, Key, Origin, RhoBound, set_record, write_document
from nnld.web import write_site

HOSTILE = '<img src=x onerror="document.title=1"></code><script>document.title=2</script> & {{ 1 }}'
SAMPLES = [
    Key("nets", 3, 8, "any"),
    Key("perm", 3, 9, "spectrum"),
    Key("perm", 4, 5, "bias"),
    Key("sets", 3, 6, "npld"),
    Key("rule", 2, 5),
    Key("star", 2, 16),
    Key("count", 2, 3),
]


def site_of(catalog, factory):
    """Add two records of a user to a catalog, and write its site."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NNLD_CACHE", str(factory.mktemp("cache")))
        catalog.add(set_record(hammersley(3), "nnld", Origin(HOSTILE, {}), None))
        net = Catalog(SHIPPED).net(32, 8)
        reported = RhoBound(20, "exhaustive run", Origin("a long run", {}))
        bound = RhoBound(32, "theorem", net.origin)
        net = replace(net, bound=bound, reported=(reported,), reasons=())
        write_document(catalog.folder / net.key.path, net)
        return write_site(factory.mktemp("site"), catalog).parent


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The site of the whole shipped catalog, which takes some seconds."""
    return site_of(Catalog(tmp_path_factory.mktemp("own")), tmp_path_factory)


@pytest.fixture(scope="session")
def small_catalog(tmp_path_factory):
    catalog = Catalog(tmp_path_factory.mktemp("own"), shipped=False)
    for key in SAMPLES:
        (catalog.folder / key.kind).mkdir(exist_ok=True)
        shutil.copy(SHIPPED / key.path, catalog.folder / key.path)
    return catalog


@pytest.fixture(scope="session")
def small_site(small_catalog, tmp_path_factory):
    """The site of a cell or two of every kind."""
    return site_of(small_catalog, tmp_path_factory)


@pytest.fixture
def hostile():
    return HOSTILE
