"""An option beside an object that has its own is used, refused by name, or warned of."""

import functools
import inspect
from pathlib import Path

import pytest

import nnld
from nnld import DigitalNet, InputError, bounds, plots, verify
from nnld import pointsets as ps

ARRAY = ps.PermutationArray([[1, 2], [2, 1]])
NET_IN_BASE_3 = DigitalNet([[[1, 0], [0, 1]], [[1, 1], [2, 1]]], 3)
# Modulo 4 the row (2) is dependent, and in GF(4) it is not.
NET_IN_GF_4 = DigitalNet([[[1]], [[2]]], 4, ring="field")


def written(value, **options):
    ps.write("out.txt", value, **options)
    return Path("out.txt").read_text()


# For each function, a call whose result shows the base that was used.
TAKING_A_BASE = {
    "as_net": lambda value, **base: ps.as_net(value, **base),
    "render": lambda value, **base: ps.render(value, "dnet", **base),
    "write": written,
    "array_bias": lambda value, **base: verify.array_bias(value, **base),
    "net_quality": lambda value, **base: verify.net_quality(value, **base),
    "projection_t_values": lambda value, **base: verify.projection_t_values(value, 2, **base).base,
    "worst_projections": lambda value, **base: verify.worst_projections(value, 2, **base),
}
OTHERWISE_TESTED = {
    "t_value",  # the t of an array is the same in every base
    "point_quality",  # the base is that of the intervals, and must be given
    "DigitalNet",  # the base is that of the new net
}


@functools.cache
def array_result():
    return nnld.search_array(2, 2, "bias", base=3)


def array_source():
    ps.write("array.txt", array_result(), "array")
    return ps.read("array.txt", base=3)


HOLDERS_IN_BASE_3 = {
    "result": array_result,
    "record": lambda: array_result().record("a test"),
    "source": array_source,
}


def test_every_function_that_takes_a_base_beside_an_object_is_listed():
    found = set()
    for layer in (ps, verify, bounds, plots):
        for name in layer.__all__:
            value = getattr(layer, name)
            if inspect.isclass(value) and issubclass(value, Exception):
                continue
            signature = inspect.signature(value)
            if "base" in signature.parameters and "Like" in str(signature):
                found.add(name)
    assert found == TAKING_A_BASE.keys() | OTHERWISE_TESTED


@pytest.mark.parametrize("holder", HOLDERS_IN_BASE_3)
@pytest.mark.parametrize("name", TAKING_A_BASE)
def test_a_base_that_is_given_overrides_that_of_an_array(name, holder):
    call, value, array = TAKING_A_BASE[name], HOLDERS_IN_BASE_3[holder](), array_result().array
    assert call(array, base=2) != call(array, base=3)
    assert call(value) == call(array, base=3)
    for base in (2, 3, 5):
        assert call(value, base=base) == call(array, base=base)


@pytest.mark.parametrize("name", [*sorted(TAKING_A_BASE.keys() - {"array_bias"}), "t_value"])
def test_a_net_refuses_another_base_but_the_released_default(name, caplog):
    call = TAKING_A_BASE.get(name, verify.t_value)
    assert call(NET_IN_BASE_3) == call(NET_IN_BASE_3, base=3)
    assert "no effect" not in caplog.text
    assert call(NET_IN_BASE_3, base=2) == call(NET_IN_BASE_3)
    assert "base=2 has no effect: the matrices are in base 3" in caplog.text
    with pytest.raises(InputError, match="in base 3, not 5"):
        call(NET_IN_BASE_3, base=5)


def test_the_bias_of_a_net_of_permutations_is_in_the_base_of_the_net():
    assert verify.array_bias(ARRAY.net(3)) == verify.bias(ARRAY.points(3))


def test_points_are_counted_in_the_base_that_is_given():
    ps.write("points.txt", ps.hammersley(2, base=4))
    source = ps.read("points.txt", base=4)
    assert str(verify.net_quality(source)) == "(0, 2, 2)-net in base 4"
    assert str(verify.net_quality(source, 2)) == "(1, 4, 2)-net in base 2"


def test_a_record_of_points_warns_of_another_base(caplog):
    rule = nnld.Catalog().rule(4, 2)
    assert ps.render(rule, base=2) == ps.render(rule)
    assert "no effect" not in caplog.text
    assert ps.render(rule, base=3) == ps.render(rule)
    assert "base=3 has no effect" in caplog.text


@pytest.mark.parametrize("points", [ps.diagonal(5, 2), ps.Lattice([1, 2], 5), [[0.5, 0.25]]])
def test_plain_points_are_the_same_in_any_base(points):
    assert ps.render(points, base=2) == ps.render(points, base=3) == ps.render(points)


def test_a_net_over_a_field_keeps_its_arithmetic(caplog):
    assert verify.t_value(NET_IN_GF_4) == verify.t_value(NET_IN_GF_4, ring="field") == 0
    assert "no effect" not in caplog.text
    assert verify.t_value(NET_IN_GF_4, ring="integers") == 0
    assert "the ring 'integers' has no effect" in caplog.text
    modulo_4 = DigitalNet(NET_IN_GF_4.matrices, 4)
    assert verify.t_value(modulo_4) == 1
    assert verify.t_value(modulo_4, ring="field") == 0


def test_options_for_matrices_are_not_dropped_in_silence_for_points(caplog):
    points = ps.hammersley(2)
    assert verify.t_value(points, ring="field") == 0
    assert "the ring 'field' has no effect" in caplog.text
    assert verify.worst_projections(points, 2, backend="galois")[0].t == 0
    assert "the backend galois has no effect" in caplog.text
    with pytest.raises(InputError, match="ring must be one of"):
        verify.t_value(points, ring="quaternions")


def test_a_separator_is_warned_of_where_there_are_no_fields_to_part(caplog):
    assert ps.render(ARRAY, "array", separator=",").content == b"1,2\n2,1\n"
    assert ps.render(ARRAY, "dnet", separator=",") == ps.render(ARRAY, "dnet")
    assert "the separator has no effect" in caplog.text
    ps.write("net.csv", ARRAY, "dnet")  # a suffix is no demand
    assert ps.read("net.csv").content == ARRAY.net()


def test_a_file_keeps_the_base_of_an_array_or_a_note_tells():
    assert ps.write("array.json", ARRAY, base=3) == []
    assert ps.read_points("array.json") == ARRAY.points(3)
    assert "--base 3" in ps.render(ARRAY, "array", base=3).notes[0]
    assert "the base is 3" in ps.render(ARRAY, "latex", base=3).notes[0]


@pytest.mark.parametrize("value", [NET_IN_BASE_3, ARRAY])
def test_json_of_one_net_or_array_has_no_second_set(value):
    ps.write("one.json", value)
    assert ps.read("one.json", part=1).content == value
    with pytest.raises(InputError, match="there is no set 2"):
        ps.read("one.json", part=2)


@pytest.mark.parametrize("value", [NET_IN_BASE_3, ARRAY])
def test_convert_keeps_the_base_of_its_file(nnld, value):
    ps.write("in.json", value, base=3)
    outcome = nnld("convert", "in.json", "-o", "out.dnet")
    assert outcome.status == 0
    assert ps.read("out.dnet").content == ps.as_net(value, 3)


def test_a_net_is_written_as_latex():
    assert ps.write("net.tex", ps.sobol_net(2, 2)) == []
    assert Path("net.tex").read_text() == (
        "\\[\nC^{(1)} = \\left(\\begin{array}{*{2}{c}}\n1 & 0 \\\\\n0 & 1 \\\\\n"
        "\\end{array}\\right)\n\\]\n\n"
        "\\[\nC^{(2)} = \\left(\\begin{array}{*{2}{c}}\n1 & 1 \\\\\n0 & 1 \\\\\n"
        "\\end{array}\\right)\n\\]\n"
    )
    assert ps.render(ARRAY.net(), "latex") == ps.render(ARRAY, "latex")


def test_the_catalog_shows_the_matrices_that_are_written(nnld):
    shown = nnld("catalog", "show", "nets", "--m", 8, "--d", 3, "--format", "latex")
    written = nnld("points", "nets", "--m", 8, "--d", 3, "--to", "latex")
    assert "C^{(3)}" in written.out
    assert shown.out.endswith(written.out)


@pytest.mark.parametrize("option", [{"key": "x"}, {"interlace": True}, {"field": True}])
def test_an_option_that_a_table_has_no_use_for_is_named(load, caplog, option):
    assert load("0 0\n0.5 0.5\n", **option).content.n == 2
    assert f"--{next(iter(option))} has no effect" in caplog.text


def test_a_file_of_one_net_has_no_second_set():
    ps.write("net.dnet", ps.sobol_net(3, 2))
    with pytest.raises(ps.InputError, match="there is only 1"):
        ps.read("net.dnet", part=2)


@pytest.mark.parametrize("two", ["2", "02", "2.0", "2.000e+00", "0.2e1", ".2D+01", "20e-1", "4/2"])
def test_an_array_is_known_however_its_two_is_written(load, two):
    assert load(f"1 {two}\n{two} 1\n").content == ps.PermutationArray([[1, 2], [2, 1]])


@pytest.mark.parametrize(("weight", "is_noted"), [(1 / 200, True), (1 / 100, False), (0.5, False)])
def test_weights_are_summed_over_all_rows(load, weight, is_noted):
    source = load("".join(f"{k / 200} {weight}\n" for k in range(200)))
    assert any("sums to 1" in note for note in source.notes) == is_noted
