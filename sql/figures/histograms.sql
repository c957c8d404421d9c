-- The data of histograms.gp, from the tables of sql/histograms.sql: n, x, and the heights of the
-- histogram and of the density there.
.bail on
.mode list
.separator "\t"
.headers off
WITH
    grid AS (SELECT (value + 0.5) / 400 AS x, value / 10 AS bin FROM generate_series(0, 359)),
    bins AS MATERIALIZED (
        SELECT n, CAST(disparity * 40 AS INTEGER) AS bin,
               40.0 * count(*) / sum(count(*)) OVER (PARTITION BY n) AS height
        FROM yule_draws GROUP BY n, bin)
SELECT n, x, coalesce(height, 0), yule_disparity_density(x, rewards, 1, 1)
FROM yule_shapes CROSS JOIN grid LEFT JOIN bins USING (n, bin) ORDER BY n, x;
