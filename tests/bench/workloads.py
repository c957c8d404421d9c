"""What the benchmarks run. In SQL, {rows} and {n} stand for a workload's sizes, and a name of
INPUTS in braces for that table. Each query counts its valid answers, so no NULL is timed as one."""
from dataclasses import dataclass

# Fractional parts of multiples of irrationals: evenly spread, all different, and in no order.
SERIES = """(SELECT value AS id, mod(value * sqrt(2), 1) AS u, mod(value * sqrt(3), 1) AS v
             FROM generate_series(1, {rows}))"""

# A clade of n species is about ln(n)/lambda old. Its disparity is drawn from the model.
INPUTS = {
    "points": f"SELECT u AS x FROM {SERIES}",
    "families": """
        SELECT value * 13 + table1.rowid AS id, richness * {n} / 59 AS n,
               age * (1 + value / 100.0) AS t, disparity
        FROM generate_series(0, {rows} / 13 - 1), table1""",
    "genera": f"""
        WITH sized AS (SELECT id, v, min(1000, max(2, round(6 * pow(u / (1 - u), 0.7))))
                                     * {{n}} / 1000 AS n FROM {SERIES}),
             dated AS MATERIALIZED (SELECT id, n, (0.5 + ln(n)) * (0.5 + v) / 0.1 AS t FROM sized)
        SELECT id, n, dated.t, disparity
        FROM dated, yule_simulate(dated.n, dated.t, 0.1, 1, dated.id)""",
    "clade": """
        SELECT 1 AS id, {n} AS n, t, disparity
        FROM yule_simulate({n}, ln({n}) / 0.1, 0.1, 1, 1)""",
    # x lies within about three SDs of the mean.
    "pds": f"""
        WITH laws AS MATERIALIZED (SELECT {{n}} AS n, 20 + 20 * u AS t, 0.03 + 0.1 * v AS lambda,
                                          6 * mod(id * sqrt(5), 1) - 3 AS z FROM {SERIES})
        SELECT n, t, lambda,
               yule_pd_mean(n, t, lambda) + z * sqrt(yule_pd_variance(n, t, lambda)) AS x
        FROM laws""",
    "tree": "SELECT yule_random_tree({n}, ln({n}) / 0.1, 0.1, 1) AS newick",
    "species": f"SELECT id / 50 AS family, 't' || (1 + id % {{n}}) AS name FROM {SERIES}",
}

# Every n from 2 to {n} is as likely on a log scale, and x is drawn from its law.
INPUTS["mixed_pds"] = f"""
    WITH laws AS MATERIALIZED (SELECT round(2 * pow({{n}} / 2.0, mod(id * sqrt(7), 1))) AS n,
                                      20 + 20 * u AS t, 0.03 + 0.1 * v AS lambda,
                                      0.001 + 0.998 * mod(id * sqrt(5), 1) AS p FROM {SERIES})
    SELECT n, t, lambda, yule_pd_quantile(p, n, t, lambda) AS x FROM laws"""


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    sql: str
    rows: int = 1
    n: int = 1
    answers: str = "{rows}"  # an SQL expression for what the query must print last
    target: float = None  # seconds
    per_row: bool = False  # the target and the time shown are for one row
    scales: tuple = ()  # the sizes that `make bench-scale` multiplies
    in_kernels: bool = False
    needs_birds: bool = False


def count_positive(expression, source):
    return f"SELECT sum({expression} > 0) FROM {source};"


def count_positive_groups(aggregate, source):
    return count_positive("answer", f"(SELECT {aggregate} AS answer FROM {source})")


def each_fit(table, rate):
    return count_positive_groups(f"yule_sigma2_fit(disparity, n, t, {rate}) ->> 'lower'",
                                 table + " GROUP BY id")


def one_law(name, expression):
    return Workload(f"law-{name}", f"`{expression.split('(')[0]}`, one law at a million x",
                    count_positive(expression, "{points}"), rows=10**6, n=59, target=0.5,
                    scales=("rows", "n"))


REFERENCE = Workload("reference", "`SELECT sum(exp(-x))` over a stored million rows",
                     "SELECT sum(exp(-x)) > 0 FROM {points};", rows=10**6, answers="1")

TARGETS = [
    # Two species give the paper's likelihood no maximum.
    Workload("mle", "Carnivora, `yule_sigma2_mle` for each of 13 families",
             count_positive_groups("n = 2 OR yule_sigma2_mle(disparity, n, t, 0.069)",
                                   "{families} GROUP BY id"),
             rows=13, n=59, target=0.03, scales=("rows", "n"), in_kernels=True),
    Workload("mle-pooled", "Carnivora, one `yule_sigma2_mle` for all 13 families",
             count_positive_groups("yule_sigma2_mle(disparity, n, t, 0.069)", "{families}"),
             rows=13, n=59, answers="1", target=0.1, scales=("rows", "n")),
    Workload("fit", "Carnivora, `yule_sigma2_fit` for each of 13 families",
             each_fit("{families}", 0.069),
             rows=13, n=59, target=0.06, scales=("rows", "n"), in_kernels=True),
    Workload("pd-59", "`yule_pd_density`, n = 59, a new law on each row",
             count_positive("yule_pd_density(x, n, t, lambda)", "{pds}"), rows=10**5, n=59,
             target=3e-6, per_row=True, scales=("rows", "n"), in_kernels=True),
    Workload("pd-any", "the same, n from 2 to 1,000,000",
             count_positive("yule_pd_density(x, n, t, lambda)", "{mixed_pds}"), rows=20000,
             n=10**6, target=20e-6, per_row=True, scales=("rows",)),
    Workload("pd-rootless", "the same without the stem (`root` 0)",
             count_positive("yule_pd_density(x - t, n, t, lambda, 'root', 0)", "{mixed_pds}"),
             rows=20000, n=10**6, target=20e-6, per_row=True, scales=("rows",)),
    one_law("pd", "yule_pd_density(27.4 * {n} * (0.25 + 0.25 * x), {n}, 27.4, 0.069)"),
    one_law("pd-cdf", "yule_pd_cdf(27.4 * {n} * (0.25 + 0.25 * x), {n}, 27.4, 0.069)"),
    one_law("disparity", "yule_disparity_density(12 + 13 * x, {n}, 27.4, 0.069)"),
    one_law("observed", "yule_observed_density(8 + 50 * x, {n}, 27.4, 0.069)"),
    Workload("genera", "`yule_sigma2_fit` for each of 10,000 genera", each_fit("{genera}", 0.1),
             rows=10000, n=1000, target=10, scales=("rows", "n")),
    Workload("birds", "AVONET and the bird tree, from the raw files to every interval",
             ".cd '{birds}'\n.read '{project}/sql/birds.sql'\n.mode list\n.headers off\n"
             "SELECT sum(richness > 1) = sum(fit ->> 'lower' > 0) FROM yule_bird_rates;",
             target=10, needs_birds=True),
    Workload("fit-1000", "one fit at n = 1,000", each_fit("{clade}", 0.1), n=1000, target=1,
             scales=("n",), in_kernels=True),
    Workload("fit-100000", "one fit at n = 100,000", each_fit("{clade}", 0.1), n=10**5, target=2,
             scales=("n",)),
    Workload("nodes", "`yule_nodes` over 100,000 tips, one column",
             "SELECT count(depth) FROM yule_nodes((SELECT newick FROM {tree}));",
             n=10**5, answers="2 * {n} - 1", target=0.045, scales=("n",)),
    Workload("nodes-all", "`yule_nodes` over 100,000 tips, all eight columns",
             """SELECT count(*) FROM yule_nodes((SELECT newick FROM {tree}))
                WHERE id + parent + length + depth + age + tips AND (label NOTNULL) = is_tip;""",
             n=10**5, answers="2 * {n} - 2", target=0.045),
    Workload("tree-rows", "`yule_clade` with a 3 MB tree on each of 10,000 rows",
             """SELECT sum(tips) FROM (
                    SELECT yule_clade((SELECT newick FROM {tree}), name) ->> 'tips' AS tips
                    FROM {species} GROUP BY family);""",
             rows=10000, n=66000, scales=("rows",)),
]

NAMED = {workload.name: workload for workload in TARGETS}

# A share of 250,000 draws has a standard error of at most 1e-3. It also prints the largest error
# of the simulated distribution functions at the exact medians.
SIMULATION = Workload(
    "simulation", "`yule_simulate`, 250,000 draws for each of the 13 families",
    """CREATE TEMP TABLE errors AS SELECT abs(0.5 - (
           SELECT avg(draws.disparity <= family.median)
           FROM yule_simulate(family.n, family.t, 0.069, 250000, family.id) AS draws)) AS error
       FROM {medians} AS family;
       SELECT max(error) FROM errors;
       SELECT count(error) FROM errors;""", rows=13)
INPUTS["medians"] = """SELECT rowid AS id, richness AS n, age AS t,
                              yule_observed_quantile(0.5, richness, age, 0.069) AS median
                       FROM table1"""

DRAWS = Workload("draws", "`yule_simulate`, one draw of 59 species",
                 count_positive("disparity", "yule_simulate({n}, 27.4, 0.069, {rows}, 1)"),
                 rows=50000, n=59, per_row=True)
