"""docs/model.md in plain NumPy, sharing no code with the kernels. It has no floors, so it needs a sane stock.

It takes complex parameters, for exact derivatives, and jax.numpy as `xp`, for the benchmark.
"""

from datetime import date

import numpy as np
from scipy.special import ndtr

from nsrkc_core.inputs.schema import COMPOSITION_CELLS, LENGTHS_MM, RECAPTURE_CELLS

MATURE = np.array(LENGTHS_MM) >= 94
TERMS = {"winter_pot": "WLP", "summer_retained": "CLP", "winter_retained": "WCLP"}
TERMS |= {"observer_discard": "OBS", "observer_total": "OBS"}


def days_after_july_1(text):
    day = date.fromisoformat(text)
    return (day - date(day.year, 7, 1)).days


class Reference:
    def __init__(self, data, options, p, xp=np, normal_cdf=ndtr):
        """`p` maps parameter names to values."""
        self.data, self.options, self.p, self.xp, self.normal_cdf = data, options, p, xp, normal_cdf
        self.years = range(data.first_year, (options.last_year or data.last_year) + 1)
        self.catch = {row["year"]: row for row in self.rows("catch")}
        self.L = np.array(data["length_classes"].column("midpoint_mm"))
        self.schedules()
        self.population()

    def rows(self, table):
        return [row for row in self.data.records(table) if row["used"] and row.get("year", self.years[0]) in self.years]

    def by_class(self, name, count=8):
        return self.xp.array([self.p.get(f"{name}_{length}_mm", 1.0) for length in LENGTHS_MM[:count]])

    def logistic(self, name, suffix=""):
        a, b = (self.xp.exp(self.p[f"log_{name}_{part}{suffix}"]) for part in ("slope", "l50"))
        return 1 / (1 + self.xp.exp(-a * (self.L - b)))

    def last_is_one(self, curve):
        return self.xp.append(curve[:7], 1.0)

    def selectivity(self, gear):
        if self.options.selectivity_form == "free":
            return self.by_class(f"{gear}_selectivity")
        a = self.xp.exp(self.p[f"log_{gear}_selectivity_slope"])
        return self.last_is_one(1 / (1 + self.xp.exp(a * (self.L[-1] - self.L) + np.log(1 / 0.999 - 1))))

    def shares(self, name, logits):
        weights = self.xp.exp(self.xp.append(self.by_class(f"{name}_length_logit", logits), 0.0))
        return self.xp.append(weights / weights.sum(), np.zeros(7 - logits))

    def schedules(self):
        xp, p, options = self.xp, self.p, self.options
        if options.mortality_form == "by_length":
            self.M = self.by_class("natural_mortality")
        else:
            self.M = options.natural_mortality * xp.array(
                [1.0] * 6 + [p.get("large_crab_mortality_multiplier", 1.0)] * 2
            )
        self.m = 1 - self.logistic("molting")
        self.S_t, self.S_s = self.selectivity("trawl"), self.selectivity("summer")
        free = options.free_winter_classes
        self.S_w = xp.append(self.by_class("winter_selectivity", free), 1 - self.logistic("winter_selectivity")[free:])
        mean = (self.L[0] + p["growth_intercept"] + p["growth_slope"] * np.arange(1, 9))[:, None]
        above, below = (self.normal_cdf((self.L + edge - mean) / p["growth_sd"]) for edge in (5, -5))
        mass = xp.triu(above - below)
        self.G = mass / mass.sum(axis=1, keepdims=True)
        self.tau = xp.array([p[f"recruitment_deviation_{year}"] for year in self.years[:-1]])
        recruits = xp.exp(p["log_mean_recruitment"] + self.tau)
        self.recruits = xp.append(recruits, recruits[-5:].mean())

    def period(self, year):
        return "" if not self.options.retention_by_period else "_to_2007" if year <= 2007 else "_from_2008"

    def summer_retention(self, year):
        shells = ("_new_shell", "_old_shell") if self.options.retention_by_shell else ("", "")
        return self.xp.stack(
            [self.last_is_one(self.logistic("summer_retention", self.period(year) + s)) for s in shells]
        )

    def winter_retention(self, year):
        if self.period(year) == "_to_2007":
            return np.array(self.data["length_classes"].column("proportion_legal"))
        return self.last_is_one(self.logistic("winter_retention", self.period(year)))

    def population(self):
        xp, h, M = self.xp, self.options.handling_mortality, self.M
        known = [row for row in self.catch.values() if row["subsistence_retained"] and row["subsistence_total"]]
        usual_ratio = np.mean([row["subsistence_total"] / row["subsistence_retained"] - 1 for row in known])
        W = xp.stack([xp.exp(self.p["log_initial_abundance"]) * self.shares("initial", 7), np.zeros(8)])
        self.W, self.N, self.A, self.C, self.D = {}, {}, {}, {}, {}
        for year, recruits in zip(self.years, self.recruits, strict=True):
            row = self.catch[year]
            C_w, C_p, C_s = (
                (row[name] or 0) / 1000
                for name in ("winter_commercial_retained", "subsistence_retained", "summer_retained")
            )
            D_p = C_p * usual_ratio if row["subsistence_total"] is None else row["subsistence_total"] / 1000 - C_p
            V, R_w, R_s = W * self.S_w, self.winter_retention(year), self.summer_retention(year)
            removed = C_w * V * (R_w + h * (1 - R_w)) / (V * R_w).sum()
            removed += C_p * V * MATURE / (V * MATURE).sum() + h * D_p * V * ~MATURE / (V * ~MATURE).sum()
            N = (W - removed) * xp.exp(-0.42 * M)
            A, y_c = (N * self.S_s * R_s).sum(), row["summer_midpoint_yr"] or 0
            C, D = C_s * N * self.S_s * R_s / A, C_s * N * self.S_s * (1 - R_s) / A
            self.W[year], self.N[year], self.A[year], self.C[year], self.D[year] = W, N, A, C, D
            U, z = (N * xp.exp(-y_c * M) - C - h * D).sum(axis=0), xp.exp(-(0.58 - y_c) * M)
            W = xp.stack([((U * self.m) @ self.G) * z + recruits * self.shares("recruit", 2), U * (1 - self.m) * z])
        self.W[self.years[-1] + 1] = W

    def trawl(self, year, survey):
        row = next(row for row in self.data.records("trawl") if (row["year"], row["survey"]) == (year, survey))
        day, catch, P_c = (days_after_july_1(row["start"]) + days_after_july_1(row["end"])) / 2, self.catch[year], 0
        if catch["summer_open"]:
            opens, closes = days_after_july_1(catch["summer_open"]), days_after_july_1(catch["summer_close"])
            P_c = np.clip((day - opens) / (closes - opens), 0, 1)
        y_t = day / 365
        t = min(catch["summer_midpoint_yr"] or 0, y_t)
        return (
            (self.N[year] * self.xp.exp(-t * self.M) - P_c * self.C[year]) * self.xp.exp(-(y_t - t) * self.M) * self.S_t
        )

    def seen(self, source, year):
        if source.startswith("trawl_"):
            return self.trawl(year, source.removeprefix("trawl_"))
        if source.startswith("winter"):
            return self.W[year] * self.S_w * (self.winter_retention(year) if source == "winter_retained" else 1)
        R_s = self.summer_retention(year)
        return (
            self.N[year] * self.S_s * {"summer_retained": R_s, "observer_discard": 1 - R_s, "observer_total": 1}[source]
        )

    def trawl_catchability(self, survey):
        noaa = 1 if survey == "ADFG" else self.p.get("noaa_trawl_catchability", 1)
        return self.p.get(f"{survey.lower()}_trawl_catchability", noaa)

    def cpue(self, year):
        period = "_to_1993" if year <= 1993 else "_from_1994" if year <= 2007 else "_from_2008"
        name = "log_cpue_catchability" + period * (self.options.cpue_series == "by_period")
        return self.xp.exp(self.p[name]) * (self.A[year] - self.catch[year]["summer_retained"] / 2000)

    def recaptures(self, years, release_length):
        X = self.m[:, None] * self.G + self.xp.diag(1 - self.m)
        return self.xp.linalg.matrix_power(X, years)[LENGTHS_MM.index(release_length)] * self.S_s

    def lognormal(self, triples):
        observed, predicted, cv = (self.xp.array([triple[part] for triple in triples]) for part in range(3))
        return (self.xp.log(observed / predicted) ** 2 / (2 * self.xp.log(1 + cv**2))).sum()

    def composition(self, rows, cells, predicted, share, cap):
        if not rows:
            return 0
        P = np.array([[row[cell] for cell in cells] for row in rows], dtype=float)
        P, fitted = P / P.sum(axis=1, keepdims=True), self.xp.stack(predicted).reshape(P.shape)
        K, kappa = np.minimum([share * row["sample_size"] for row in rows], cap), self.options.kappa
        return K @ (P * (np.log(P + kappa) - self.xp.log(fitted / fitted.sum(axis=1, keepdims=True) + kappa))).sum(
            axis=1
        )

    def terms(self):
        xp, p, o = self.xp, self.p, self.options
        nll = {"REC": (self.tau**2).sum() / (2 * o.recruitment_sd**2)}
        nll["TSA"] = self.lognormal(
            [
                (
                    row["abundance_thousands"],
                    self.trawl_catchability(row["survey"]) * self.trawl(row["year"], row["survey"]).sum(),
                    row["cv"],
                )
                for row in self.rows("trawl")
            ]
        )
        nll["DIS"] = self.lognormal(
            [(r["discards"] / 1000, self.D[r["year"]].sum(), o.discard_cv) for r in self.rows("observed_discards")]
        )
        q_w = xp.exp(p.get("log_winter_cpue_catchability", 0.0))
        nll["WCPUE"] = self.lognormal(
            [
                (r["cpue"], q_w * (self.W[r["year"]] * self.S_w).sum(), o.winter_cpue_cv)
                for r in self.rows("winter_pot_cpue")
            ]
        )
        rows = self.rows("cpue" if o.cpue_series == "by_period" else "cpue_single_glm")
        observed, cv = np.array([(row["cpue"], row.get("cv") or row["se"] / row["cpue"]) for row in rows]).T
        v = np.log(1 + cv**2) + p["extra_cpue_variance"]
        r = np.log(observed + o.kappa) - xp.log(xp.array([self.cpue(row["year"]) for row in rows]) + o.kappa)
        nll["CPUE"] = (0.5 * xp.log(v) + r**2 / (2 * v)).sum()
        for term in ("TLP", "WLP", "CLP", "OBS", "WCLP"):
            rows = [row for row in self.rows("length_compositions") if TERMS.get(row["source"], "TLP") == term]
            size = (
                (o.trawl_sample_share, o.trawl_sample_cap) if term == "TLP" else (o.pot_sample_share, o.pot_sample_cap)
            )
            nll[term] = self.composition(
                rows, COMPOSITION_CELLS, [self.seen(r["source"], r["year"]) for r in rows], *size
            )
        rows = self.rows("tag_recoveries")
        predicted = [self.recaptures(row["years_at_liberty"], row["release_length"]) for row in rows]
        nll["TAG"] = self.composition(rows, RECAPTURE_CELLS, predicted, o.tag_sample_share, np.inf)
        return {term: o.weight(term) * value for term, value in nll.items()}

    def total(self):
        return sum(self.terms().values())


def free_objective(data, options, values, free_names, **backend):
    """The total as a function of the free parameters, with the last recruitment deviation balancing the others."""

    def total(point):
        p = {**values, **dict(zip(free_names, point, strict=True))}
        *others, last = (name for name in p if name.startswith("recruitment_deviation"))
        return Reference(data, options, {**p, last: -sum(p[name] for name in others)}, **backend).total()

    return total
