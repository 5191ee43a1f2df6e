"""What a query may believe, and the commands that check, merge and prune a folder."""

from .auditing import CheckReport, audit
from .beliefs import Beliefs
from .checks import as_record, check_once, check_record, rests_on_trust
from .combining import CatalogWarning, combine, is_improvement
from .updating import add, merge, prune
