"""Questions to the catalog."""

from .catalog import Catalog, beliefs_of
from .naming import cell_key
from .selection import Selector, Status, fewest_points, select
from .shortcuts import best_array, best_set, derived_net, is_fewest, papers_bias
