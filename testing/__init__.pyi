from .one_sided import nnld_sets as nnld_sets
from .one_sided import npld_sets as npld_sets
from .settings import patient_settings as patient_settings
from .strategies import arrays as arrays
from .strategies import coordinates as coordinates
from .strategies import monotone_functions as monotone_functions
from .strategies import nets as nets
from .strategies import point_sets as point_sets
