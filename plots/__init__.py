"""Pictures: functions that draw on a matplotlib `Axes`, and return it.

They draw in floats, and no verdict rests on them. Drawing needs the extra ``plot``; importing this
package does not.
"""

from .canvas import add_colorbar, require_matplotlib
from .catalog import plot_bias, plot_star
from .paper import plot_example_bounds, plot_example_ratio, plot_example_width, plot_method_widths
from .sets import Extreme, plot_discrepancy, plot_points
from .tvalues import View, plot_t_values

__all__ = [
    "plot_bias",
    "plot_discrepancy",
    "plot_example_bounds",
    "plot_example_ratio",
    "plot_example_width",
    "plot_method_widths",
    "plot_points",
    "plot_star",
    "plot_t_values",
]
