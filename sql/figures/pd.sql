-- The data of pd.gp: n, x, and the density of PD at t = 1 and lambda = 1.2.
.bail on
.mode list
.separator "\t"
.headers off
WITH grid AS (
    SELECT size.value AS n, step.value / 100.0 AS x
    FROM generate_series(2, 8) AS size, generate_series(0, 800) AS step)
SELECT n, x, yule_pd_density(x, n, 1, 1.2) FROM grid ORDER BY n, x;
