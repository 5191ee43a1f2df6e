CALLS = {
    "Integrand": lambda: {"function": abs, "error": 0.0},
    "equicorrelated_gaussian_cdf": lambda: {"correlation": 0.5},
}
