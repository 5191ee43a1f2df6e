from nnld import hammersley

CALLS = {
    "arrays": lambda: {"m": 2, "d": 2},
    "block_nets": lambda: {"m": 2, "d": 2},
    "coordinates": dict,
    "monotone_functions": lambda: {"d": 2, "atoms_at": hammersley(1)},
    "nets": lambda: {"m": 2, "d": 2, "rows": 3},
    "nnld_nets": lambda: {"m": 2, "d": 2, "base": 3},
    "nnld_sets": lambda: {"n": 2, "d": 2},
    "npld_sets": lambda: {"n": 2, "d": 2},
    "patient_settings": dict,
    "point_sets": lambda: {"n": 2, "d": 2},
}
