import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from harmoflow.studies import statistics

BASE = np.arange(100.0, 220, 10)  # twelve instances


def test_arpd_is_the_mean_deviation_from_the_best_run_of_any_algorithm(fabricate):
    summary = fabricate({"a": [[100, 102], [200, 200]], "b": [[110, 110], [204, 212]]}, known=100).summary()
    assert summary["arpd"].to_dict() == pytest.approx({"a": 0.5, "b": 7})
    assert summary.loc["b", ["low", "high"]].tolist() == pytest.approx(stats.t.interval(0.95, 1, 7, 3))
    assert summary["known"].to_dict() == pytest.approx({"a": 50.5, "b": 59})
    assert summary["best_run"].to_dict() == {"a": 150, "b": 157}
    assert summary.loc["a", ["rank", "best_on", "optima", "spread"]].tolist() == [1, 2, 2, 3]


def test_pairs_agree_with_scipy_and_are_corrected_by_holm(fabricate):
    noise = np.random.default_rng(1).uniform(0, 9, (2, 12))
    objectives = {"a": BASE, "b": BASE + noise[0] - 2, "c": BASE + noise[1] + 3}
    pairs = fabricate(objectives).pairs().sort_values("p")
    best = np.min(list(objectives.values()), axis=0)
    expected = [
        stats.wilcoxon((objectives[r.algorithm] - objectives[r.against]) / best).pvalue for r in pairs.itertuples()
    ]
    assert pairs["p"].tolist() == pytest.approx(expected)
    assert pairs["p_holm"].tolist() == pytest.approx(np.maximum.accumulate(np.array(expected) * [3, 2, 1]))


def test_counts_and_effect_size():
    row = statistics.paired_tests([[-3, -2, 0, 1]]).iloc[0]
    assert (row.wins, row.ties, row.losses) == (2, 1, 1)
    assert row.effect == pytest.approx((1 - 2 - 3) / 6)


def test_a_clear_winner_is_named(fabricate):
    assert fabricate({"slow": BASE + 5, "quick": BASE}).verdict.startswith("quick is best.")


def test_a_lower_mean_alone_is_no_win(fabricate):
    verdict = fabricate({"a": BASE, "b": BASE + [3, -2] * 6}).verdict
    assert verdict.startswith("No single winner")
    assert "no difference" in verdict


def test_one_outlier_does_not_make_the_usual_loser_best(fabricate):
    base = np.full(20, 100.0)
    verdict = fabricate({"lucky": base + 1, "steady": np.r_[200, base[1:]]}).verdict
    assert "significantly worse than steady" in verdict


def test_many_runs_do_not_make_up_for_few_instances(fabricate):
    results = fabricate({"a": np.full((5, 30), 100), "b": np.full((5, 30), 150)})
    assert results.verdict.startswith("No verdict: too few instances")
    assert "at least 6" in results.verdict


@pytest.mark.parametrize("tests", [1, 3, 6, 630])
def test_the_fewest_instances_are_just_enough(tests):
    count = statistics.fewest_instances(tests)
    assert statistics.paired_tests([-np.arange(1, count + 1)] * tests)["significant"].all()
    assert not statistics.paired_tests([-np.arange(1, count)] * tests)["significant"].any()


def test_only_ties_give_no_verdict(fabricate):
    results = fabricate({"a": [[100, 101, 107]] * 8, "b": [[107, 100, 101]] * 8, "c": [[101, 107, 100]] * 8})
    assert results.verdict.startswith("No verdict: there are only ties")
    assert results.anova().empty
    assert statistics.friedman(results._contents.comparison.table) is None


def test_a_run_that_one_algorithm_lacks_counts_for_none(fabricate):
    results = fabricate({"a": [100, math.nan, 100], "b": [110, 500, 120], "broken": [math.nan] * 3})
    assert results.summary()["arpd"].to_dict() == pytest.approx({"a": 0, "b": 15})
    assert "broken has no finished run" in str(results)
    assert "4 of 9 runs failed" in str(results)


def test_a_best_value_of_zero_switches_to_the_deviation_index(fabricate):
    results = fabricate({"a": [0, 0, 10], "b": [8, 0, 30]})
    assert results.summary()["arpd"].tolist() == pytest.approx([0, 200 / 3])
    assert "ARDI" in str(results)


def test_means_by_size(fabricate):
    sizes = [(20, 2, 5), (20, 3, 5), (50, 2, 5)]
    means = fabricate({"a": [100] * 3, "b": [102, 104, 110]}, sizes).by("jobs")
    assert means[means["algorithm"] == "b"][["jobs", "instances", "mean"]].to_numpy().tolist() == [
        [20, 2, 3],
        [50, 1, 10],
    ]


def test_a_two_by_two_shows_each_part_with_and_without_the_other(fabricate):
    base = np.full(10, 100)
    out = "without it"
    settings = {"no start": {"start": out}, "no search": {"improve": out}, "none": {"start": out, "improve": out}}
    results = fabricate({"all": base, "no start": base + 1, "no search": base + 3, "none": base + 12}, None, settings)
    assert results.contributions()[["part", "context", "difference"]].to_numpy().tolist() == [
        ["start", "all", 1],
        ["start", "no search", 9],
        ["improve", "all", 3],
        ["improve", "no start", 11],
    ]


def test_a_grid_averages_each_level_over_the_other_parameter(fabricate):
    cells = {f"{x}{y}": (x, y) for x in range(3) for y in range(3)}
    settings = {label: {"x": str(x), "y": str(y)} for label, (x, y) in cells.items()}
    results = fabricate({label: [100 + 2 * x + x * y] * 2 for label, (x, y) in cells.items()}, None, settings)
    assert results.contributions()["difference"].tolist() == pytest.approx([3, 6, 1, 2])


def test_anova_agrees_with_linear_models_of_the_long_table():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    random = np.random.default_rng(2)
    sizes = pd.DataFrame({"jobs": random.choice([20, 50, 99], 17), "factories": random.choice([2, 3], 17)})
    table = pd.DataFrame(random.normal(size=(17, 3)) + np.outer(sizes["jobs"], [0, 0.01, 0.02]), columns=list("abc"))
    ours = statistics.anova(table, sizes, {}).set_index("term")
    long = table.join(sizes).reset_index(names="i").melt(["i", *sizes], var_name="algorithm")
    full = ols("value ~ C(i) + algorithm", long).fit()
    assert ours.loc["algorithm", "sum_of_squares"] == pytest.approx(anova_lm(full, typ=2).loc["algorithm", "sum_sq"])
    crossed = [
        ols(f"value ~ algorithm * ({terms})", long).fit() for terms in ("C(factories)", "C(factories) + C(jobs)")
    ]
    between = anova_lm(ols("mean ~ C(jobs) + C(factories)", sizes.assign(mean=table.mean(axis=1))).fit(), typ=2)
    assert ours.loc["jobs", "p"] == pytest.approx(between.loc["C(jobs)", "PR(>F)"])
    both = ours.loc[["jobs", "algorithm x jobs"], "sum_of_squares"].sum()
    assert both == pytest.approx(crossed[0].ssr - crossed[1].ssr)
    residuals = ours.loc[["residual within instances", "residual between instances"], ["sum_of_squares", "df"]].sum()
    assert residuals.tolist() == pytest.approx([crossed[1].ssr, crossed[1].df_resid])
    assert ours.loc["algorithm x jobs", "df"] == 4
