# What a tolerance trades: the cost of rebuilding sin E from its basis, against the error.
rule measure_cost:
    input:
        basis="results/binary/sin_basis.h5",
        errors="results/binary/accuracy.h5",
    output:
        "results/measures/cost.csv",
    run:
        import h5py, numpy, pandas
        from baryrom.rom import load_basis
        from common.timing import best_time

        basis = load_basis(input.basis)
        at_nodes = numpy.ones(basis.size)
        seconds = best_time(lambda: basis.reconstruct(at_nodes), repeats=5)
        with h5py.File(input.errors) as file:
            error = file["sin"][:].max()
        row = {"Time to rebuild sin E (µs)": 1e6 * seconds, "Largest error in sin E": error}
        pandas.DataFrame([row]).to_csv(output[0], index=False)
