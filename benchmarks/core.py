"""The objective, the fit, the diagnostics and the ticket reader."""

import tempfile
import time
from pathlib import Path

import nsrkc_core as core
from benchmarks.common import report, seconds
from tests.helpers import simulated_tickets


def fit_with_errors() -> None:
    result = core.fit()
    assert result.converged and result.standard_errors and core.intervals(result)


def main() -> None:
    fit_with_errors()
    base = core.fit()
    objective = base.objective()
    report("Objective and gradient", 1e6 * seconds(lambda: objective(objective.start), 30, 500), "µs")
    report("Fit with standard errors", 1e3 * seconds(lambda: core.fit().standard_errors, 30), "ms")
    report("The same with delta-method intervals", 1e3 * seconds(fit_with_errors, 30), "ms")
    gmacs = core.preset("gmacs")
    in_gmacs = core.fit(None, gmacs).objective()
    report("GMACS form: objective and gradient", 1e6 * seconds(lambda: in_gmacs(in_gmacs.start), 30, 500), "µs")
    report(
        "GMACS form: fit with standard errors", 1e3 * seconds(lambda: core.fit(None, gmacs).standard_errors, 30), "ms"
    )
    report("Search for lower minima", 1e3 * seconds(lambda: core.lower_minima(base), 5), "ms")
    report("Retrospective, 10 peels", seconds(lambda: core.retrospective(base), 5), "s")
    report("Profile over M, 20 points", seconds(lambda: core.profile(base), 5), "s")
    report("Jitter, 100 starts", seconds(lambda: core.jitter(base), 3), "s")
    report("Influence", seconds(lambda: core.influence(base), 3), "s")
    for seed in range(1, 11):
        started = time.perf_counter()
        posterior = core.sample_posterior(base, seed=seed)
        state = "converged" if posterior.converged else "NOT CONVERGED"
        what = f"MCMC, seed {seed}: {state}, {posterior.effective_draws['ofl_length_independent']:,.0f} effective draws"
        report(what, time.perf_counter() - started, "s")
    tickets, _ = simulated_tickets(per_vessel_year=25, vessels=80)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tickets.csv")
        tickets.to_csv(path, index=False)
        report(
            f"CPUE from {len(tickets):,} simulated tickets, CSV", seconds(lambda: core.standardize_cpue(path), 3), "s"
        )
        book = Path(folder, "tickets.xlsx")
        tickets.to_excel(book, index=False)
        report("The same from a workbook", seconds(lambda: core.standardize_cpue(book)), "s")


if __name__ == "__main__":
    main()
