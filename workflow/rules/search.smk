# Searches over the sky and over orbits, which measure what Eq. 12 estimates.


rule simulate_search_data:
    """Simulate heterodyned data with noise and an injected signal, by LALSuite alone."""
    input:
        started,
        par=injection,
    output:
        "results/search/{search}_data.h5",
    log:
        "logs/simulate_search_data/{search}.log",
    benchmark:
        "logs/simulate_search_data/{search}.tsv"
    threads: 1
    resources:
        **needs("search", minutes=10),
    params:
        **settings("seed", "search_start_gps", "search_days", "search_noise_asd"),
        code=code("search/simulate_search_data"),
    script:
        "../../scripts/search/simulate_search_data.py"


rule run_search:
    """Search one set of templates with delays from baryrom and from two LALSuite routes, timed."""
    input:
        compiled=compiled("solar", "binary"),
        par=injection,
        data="results/search/{search}_data.h5",
    output:
        "results/search/{search}_run.h5",
    log:
        "logs/run_search/{search}.log",
    benchmark:
        "logs/run_search/{search}.tsv"
    threads: ALL_CORES
    resources:
        **needs("search", minutes=15),
    params:
        **settings("seed", "search_templates", "search_slow_templates"),
        code=code("search/run_search"),
    script:
        "../../scripts/search/run_search.py"


rule collect_searches:
    """Tabulate the speed-ups of the search over the sky and of the search over orbits."""
    input:
        runs=expand("results/search/{search}_run.h5", search=["sky", "binary"]),
    output:
        "results/search.csv",
        page("search_speedups", "Beyond the paper"),
    log:
        "logs/collect_searches.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("search/collect_searches"),
    script:
        "../../scripts/search/collect_searches.py"
