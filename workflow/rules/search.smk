# Searches over the sky and over orbits, which measure what Eq. 12 estimates.


rule simulate_search_data:
    """Noise and an injection, made by LALSuite alone."""
    input:
        par=injection,
        code=code("search/simulate_search_data"),
    output:
        "results/search/{search}_data.h5",
    log:
        "logs/simulate_search_data/{search}.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["search"],
        runtime=10,
    params:
        **settings("seed", "search_start_gps", "search_days", "search_noise_asd"),
    script:
        "../../scripts/search/simulate_search_data.py"


rule run_search:
    """The same templates, with delays from each of three sources."""
    input:
        par=injection,
        data="results/search/{search}_data.h5",
        code=code("search/run_search"),
    output:
        "results/search/{search}_run.h5",
    log:
        "logs/run_search/{search}.log",
    threads: ALL_CORES
    resources:
        mem_mb=MEMORY_MB["search"],
        runtime=15,
    params:
        **settings("seed", "search_templates", "search_slow_templates"),
    script:
        "../../scripts/search/run_search.py"


rule collect_searches:
    """Both searches as one table."""
    input:
        runs=expand("results/search/{search}_run.h5", search=["sky", "binary"]),
        code=code("search/collect_searches"),
    output:
        "results/search.csv",
        page("search_speedups", "Beyond the paper"),
    log:
        "logs/collect_searches.log",
    threads: 1
    resources:
        mem_mb=MEMORY_MB["small"],
        runtime=5,
    script:
        "../../scripts/search/collect_searches.py"
