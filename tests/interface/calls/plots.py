import functools

from matplotlib.figure import Figure

from nnld import hammersley, sobol_net


@functools.cache
def canvas(kind="curves"):
    """One Axes for each kind of picture: making it takes longer than drawing on it."""
    return {"ax": Figure().add_subplot()}


def a_set():
    return {"points": hammersley(1), "pair": [1, 0]} | canvas("sets")


CALLS = {
    "plot_star": lambda: {"d": 2},
    "plot_bias": lambda: {"d": 1} | canvas(),
    "plot_discrepancy": lambda: a_set() | {"extreme": "min", "colorbar": False},
    "plot_example_bounds": canvas,
    "plot_example_ratio": canvas,
    "plot_example_width": canvas,
    "plot_method_widths": canvas,
    "plot_points": a_set,
    "plot_t_values": lambda: {"net": sobol_net(2, 2), "m": 1, "ax": Figure().add_subplot()},
}
