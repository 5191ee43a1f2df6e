"""Options name one cell, filters agree with them, and every query gives that cell's object."""

import pytest

from nnld import Catalog, InputError
from nnld.catalogs import Key, best_array, cell_key, look_up, select


@pytest.mark.parametrize(
    ("kind", "options", "key"),
    [
        ("perm", {"m": 7, "d": 4}, Key("perm", 4, 7, "spectrum")),
        ("perm", {"m": 7, "d": 4, "objective": "bias", "base": 3}, Key("perm", 4, 7, "bias-base3")),
        ("perm", {"m": 7, "d": 4, "variant": "Bias-base3"}, Key("perm", 4, 7, "bias-base3")),
        ("perm", {"m": 7, "d": 4, "variant": "bias-base2"}, Key("perm", 4, 7, "bias")),
        ("perm", {"m": 7, "d": 4, "variant": ""}, Key("perm", 4, 7, "spectrum")),
        ("nets", {"m": 8, "d": 3, "base": 2}, Key("nets", 3, 8, "any")),
        ("nets", {"m": 8, "d": 3, "nonsingular": True}, Key("nets", 3, 8, "nonsingular")),
        ("nets", {"m": 8, "d": 3, "variant": "nonsingular"}, Key("nets", 3, 8, "nonsingular")),
        ("sets", {"m": 8, "d": 3, "sign": "closed-npld"}, Key("sets", 3, 8, "npld")),
        ("sets", {"m": 8, "d": 3, "variant": "npld"}, Key("sets", 3, 8, "npld")),
        ("rule", {"m": 8, "d": 3, "variant": ""}, Key("rule", 3, 8)),
        ("star", {"n": 20, "d": 3}, Key("star", 3, 20)),
        ("count", {"m": 4}, Key("count", 2, 4)),
        ("count", {"m": 4, "d": 2}, Key("count", 2, 4)),
    ],
)
def test_options_name_a_cell(kind, options, key):
    assert cell_key(kind, **options) == key


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("nets", {"m": 8, "d": 3, "objective": "bias"}, "--objective does not apply to nets"),
        ("nets", {"m": 8, "d": 3, "sign": "nnld"}, "--sign does not apply to nets"),
        ("nets", {"m": 8, "d": 3, "base": 3}, "--base 3 does not apply to nets"),
        ("nets", {"m": 8, "d": 3, "n": 256}, "--n does not apply to nets"),
        ("nets", {"m": 8, "d": 3, "variant": "any-base3"}, "--variant with base 3 does not"),
        ("nets", {"m": 8, "d": 3, "variant": "bias"}, "--variant must be one of 'any'"),
        ("perm", {"m": 8, "d": 3, "nonsingular": True}, "--nonsingular does not apply to perm"),
        ("perm", {"m": 8, "d": 3, "base": 0}, "--base must be at least 2"),
        ("perm", {"m": 8, "d": 3, "variant": "bias-basex"}, "--variant must end in a base"),
        ("perm", {"m": 8, "d": 3, "variant": "bias", "base": 3}, "--variant or --base, not both"),
        ("perm", {"m": 8}, "give the dimension with --d"),
        ("perm", {"m": 0, "d": 3}, "--m must be at least 1"),
        ("rule", {"d": 3}, "give the size with --m"),
        ("rule", {"m": 8, "d": 3, "variant": "bias"}, "--variant does not apply to rule"),
        ("sets", {"m": 8, "d": 3}, "give the sign with --sign nnld"),
        ("sets", {"m": 8, "d": 3, "variant": ""}, "give the sign with --variant nnld"),
        ("star", {"m": 5, "d": 3}, "--m does not apply to star"),
        ("count", {"m": 4, "d": 3}, "--d 3 does not apply to count"),
    ],
)
def test_an_option_that_is_missing_or_out_of_place_is_named(kind, options, message):
    with pytest.raises(InputError) as on_a_command_line:
        cell_key(kind, **options)
    assert message in str(on_a_command_line.value)
    with pytest.raises(InputError) as in_a_plan:
        cell_key(kind, **options, prefix="")
    assert str(in_a_plan.value) == str(on_a_command_line.value).replace("--", "")


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        ("star", "m", 5),
        ("nets", "objective", "bias"),
        ("nets", "family", "perm"),
        ("perm", "family", "nonsingular"),
        ("rule", "family", "any"),
        ("sets", "base", 3),
        ("sets", "t", 0),
        ("nets", "sign", "nnld"),
        ("count", "min_rho", 0),
    ],
)
def test_a_filter_that_does_not_apply_to_the_kind_is_named(kind, name, value):
    with pytest.raises(InputError, match=f"{name.replace('_', '-')}.* does not apply to {kind}"):
        select(Catalog(), kind=kind, **{name: value})


def test_m_matches_no_cell_that_goes_by_n():
    catalog = Catalog()
    assert select(catalog, kind="star", d=2, n=20)
    assert {r.key.kind for r in select(catalog, d=2, m=5)} == {"perm", "nets", "rule", "count"}
    with pytest.raises(InputError, match="--m does not apply to star"):
        catalog.check(kind="star", m=5)


@pytest.mark.parametrize("objective", ["spectrum", "bias", "star"])
@pytest.mark.parametrize(("m", "d", "base"), [(5, 3, 2), (5, 4, 3), (4, 3, 5), (9, 4, 300)])
def test_all_queries_give_the_same_array(m, d, base, objective):
    catalog, key = Catalog(), cell_key("perm", m=m, d=d, base=base, objective=objective)
    record, is_stored = best_array(catalog, m, d, objective, base=base)
    assert record.key == key
    assert look_up(catalog, key).array == record.array
    assert look_up(catalog, key, thorough=True).array == record.array
    is_known = is_stored or objective == "spectrum"
    assert catalog.array(m, d, objective, base=base) == (record if is_known else None)


@pytest.mark.parametrize(("sign", "variant"), [("nnld", "nnld"), ("closed-npld", "npld")])
def test_a_sign_selects_the_sets_that_have_it(sign, variant):
    (record,) = select(Catalog(), d=3, m=5, sign=sign)
    assert str(record.key) == f"sets d=3 m=5 {variant}"


def test_a_sign_refuses_a_filter_that_sets_do_not_have():
    with pytest.raises(InputError, match="--min-rho does not apply to sets"):
        select(Catalog(), sign="nnld", min_rho=2)
