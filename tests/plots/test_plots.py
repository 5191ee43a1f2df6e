from itertools import permutations

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import nnld as package
from nnld import InputError, hammersley, plots, shifted_hammersley, sobol_net
from nnld.verify import box_at, projection_t_values, t_value


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_a_given_axes_is_drawn_on_and_pyplot_is_left_alone(ax):
    before = pyplot.get_fignums()
    points = sobol_net(3, 3).points()
    assert plots.plot_points(points, pair=(2, 0), ax=ax) is ax
    assert np.array_equal(ax.collections[0].get_offsets(), points.to_floats()[:, [2, 0]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$x_{3}$", "$x_{1}$")
    assert pyplot.get_fignums() == before


def test_without_one_the_figure_is_pyplots_so_that_a_notebook_shows_it():
    figure = plots.plot_discrepancy([[0, 0], [0.5, 0.5]]).figure
    assert figure is pyplot.gcf()
    assert len(figure.axes) == 2  # with the key to the colours
    pyplot.close(figure)


@pytest.mark.parametrize("extreme", ["min", "max"])
@pytest.mark.parametrize("points", [shifted_hammersley(3), sobol_net(4, 4).points()])
def test_the_colours_are_the_local_discrepancy_on_the_slice_through_the_box(ax, points, extreme):
    box = getattr(package.extremes(points), f"{extreme}_box")
    plots.plot_discrepancy(points, extreme, pair=[1, 0], ax=ax)
    (frame,), delta = ax.patches, ax.images[0].get_array()
    assert (frame.get_width(), frame.get_height()) == (box.corner[1], box.corner[0])
    for across, up in ((101, 333), (555, 222), (699, 699), (700, 700)):
        corner = [f"{up}/700", f"{across}/700", *box.corner[2:]]
        assert delta[up - 1, across - 1] == pytest.approx(box_at(points, corner, box.kind).delta)


def test_by_default_the_box_is_that_of_the_star_discrepancy(ax):
    assert plots.plot_discrepancy(hammersley(3), ax=ax).get_title().startswith("max = ")
    assert plots.plot_discrepancy(shifted_hammersley(3), ax=ax).get_title().startswith("min = ")


def test_the_graph_in_one_dimension_reaches_both_extremes(ax):
    points = [[0.1], [0.2], [0.9]]
    heights, found = (
        plots.plot_discrepancy(points, ax=ax).lines[0].get_ydata(),
        package.extremes(points),
    )
    assert (heights.min(), heights.max()) == pytest.approx((found.min, found.max))
    assert plots.plot_points(points, ax=ax).get_title() == "3 points in dimension 1"


def test_an_unfinished_search_is_called_so(ax):
    points = sobol_net(10, 9)
    title = plots.plot_discrepancy(points, found=package.enclose(points, 0), ax=ax).get_title()
    assert " so far = " in title
    assert title.endswith(", ...")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pair": [1, 1]}, "two different"),
        ({"pair": [0, 2]}, "at most 1"),
        ({"found": package.extremes(hammersley(2))}, "another set"),
        ({"found": package.extremes([[0]])}, "another set"),
        ({"ax": Figure()}, "ax must be of type Axes"),
    ],
)
def test_bad_input_is_refused_before_a_figure_is_opened(options, message):
    before = pyplot.get_fignums()
    with pytest.raises(InputError, match=message):
        plots.plot_discrepancy(hammersley(3), **options)
    assert pyplot.get_fignums() == before


def test_the_papers_bounds_close_in_on_its_figures(ax):
    upper, lower = (line.get_ydata() for line in plots.plot_example_bounds(ax=ax).lines)
    assert (round(lower[-1], 7), round(upper[-1], 7)) == (0.5618735, 0.5619890)


def test_the_heat_map_shows_the_t_value_of_each_pair_and_size():
    net = sobol_net(6, 4)
    pairs = plots.plot_t_values(net, m=5, ax=Figure().add_subplot()).images[0].get_array()
    for i, j in permutations(range(4), 2):
        assert pairs[i, j] == t_value(net.matrices[[i, j], :5, :5])
    triples = projection_t_values(net, 3)
    sizes = plots.plot_t_values(triples, "sizes", ax=Figure().add_subplot()).images[0].get_array()
    assert sizes.tolist() == triples.t.tolist()
