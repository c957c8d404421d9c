-- The paper's first simulation study: Theorem 2's density against simulated mean disparities.
--
-- For each n from 3 to 8 it draws one ranked topology, then 2,000 sets of branch lengths at t = 1
-- and lambda = 1, and on each takes the mean disparity of 2,000 Brownian traits of rate 1.
-- Leaves temp.yule_shapes and temp.yule_draws. For a quicker run:
--   .parameter set @draws 200
--   .parameter set @traits 200
.bail on
SELECT 1 WHERE iif('yule_version' IN (SELECT name FROM pragma_function_list), 0,
                   load_extension('build/yule'));

DROP TABLE IF EXISTS temp.yule_shapes;
CREATE TEMP TABLE yule_shapes AS
SELECT value AS n, yule_rewards(yule_random_tree(value, 1, 1, value)) AS rewards,
       coalesce(@draws, 2000) AS draws, coalesce(@traits, 2000) AS trait_count
FROM generate_series(3, 8);

DROP TABLE IF EXISTS temp.yule_draws;
CREATE TEMP TABLE yule_draws (n, disparity);

-- The view is computed only for the rows asked of it, so the study can run in steps.
DROP VIEW IF EXISTS temp.yule_draw;
CREATE TEMP VIEW yule_draw AS
SELECT n, disparity FROM yule_shapes, yule_simulate(rewards, 1, 1, draws, 100 + n)
WHERE traits = trait_count;

.print n = 3 to 5
INSERT INTO yule_draws SELECT * FROM yule_draw WHERE n <= 5;
.print n = 6 to 7
INSERT INTO yule_draws SELECT * FROM yule_draw WHERE n IN (6, 7);
.print n = 8
INSERT INTO yule_draws SELECT * FROM yule_draw WHERE n = 8;

-- The distance is Kolmogorov's. Sampling alone keeps it below 1.36 / sqrt(draws) 95% of the time,
-- and the noise of a mean over finitely many traits adds a little.
.mode column
.headers on
WITH ranked AS (
    SELECT *, yule_disparity_cdf(disparity, rewards, 1, 1) AS law,
           row_number() OVER (PARTITION BY n ORDER BY disparity) - 0.5 AS place
    FROM yule_draws JOIN yule_shapes USING (n))
SELECT n, printf('%.4f', avg(disparity)) AS simulated_mean,
       printf('%.4f', yule_disparity_mean(rewards, 1, 1)) AS computed_mean,
       printf('%.4f', max(abs(place / draws - law)) + 0.5 / draws) AS distance,
       printf('%.4f', 1.36 / sqrt(draws)) AS limit_95
FROM ranked GROUP BY n ORDER BY n;
