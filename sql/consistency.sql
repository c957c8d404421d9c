-- The paper's second simulation study: its estimator closes in on the true rate 1 as the sets of
-- branch lengths and the traits grow in number.
--
-- For each n from 3 to 12 it draws 100 ranked topologies. Each gets 1, 5, 10 or 100 sets of branch
-- lengths at t = 1 and lambda = 1, and each set the mean disparity of 1, 5, 10 or 100 traits.
-- Leaves temp.yule_estimates. For a quicker run:
--   .parameter set @trees 10
.bail on
SELECT 1 WHERE iif('yule_version' IN (SELECT name FROM pragma_function_list), 0,
                   load_extension('build/yule'));

DROP TABLE IF EXISTS temp.yule_estimates;
CREATE TEMP TABLE yule_estimates (n, tree, lengths, traits, sigma2);

DROP TABLE IF EXISTS temp.yule_topologies;
CREATE TEMP TABLE yule_topologies AS
WITH seeds AS (
    SELECT size.value AS n, tree.value AS tree, 100 * tree.value + size.value AS seed
    FROM generate_series(3, 12) AS size, generate_series(1, coalesce(@trees, 100)) AS tree)
SELECT *, yule_rewards(yule_random_tree(n, 1, 1, seed)) AS rewards FROM seeds;

-- The view is computed only for the rows asked of it, so the study can run in steps.
DROP VIEW IF EXISTS temp.yule_study;
CREATE TEMP VIEW yule_study AS
WITH counts(id, size) AS (VALUES (1, 1), (2, 5), (3, 10), (4, 100))
SELECT n, tree, lengths.size, traits.size,
       (SELECT yule_sigma2_mle(disparity, rewards, 1, 1)
        FROM yule_simulate(rewards, 1, 1, lengths.size,
                           100 * topology.seed + 10 * lengths.id + traits.id) AS draws
        WHERE draws.traits = traits.size)
FROM yule_topologies AS topology CROSS JOIN counts AS lengths CROSS JOIN counts AS traits;

.print n = 3 to 6
INSERT INTO yule_estimates SELECT * FROM yule_study WHERE n <= 6;
.print n = 7 to 8
INSERT INTO yule_estimates SELECT * FROM yule_study WHERE n IN (7, 8);
.print n = 9 to 10
INSERT INTO yule_estimates SELECT * FROM yule_study WHERE n IN (9, 10);
.print n = 11 to 12
INSERT INTO yule_estimates SELECT * FROM yule_study WHERE n >= 11;

.mode column
.headers on
SELECT lengths, traits, count(sigma2) AS estimates, printf('%.3f', avg(sigma2)) AS mean,
       printf('%.3f', sqrt(avg((sigma2 - 1) * (sigma2 - 1)))) AS rmse
FROM yule_estimates GROUP BY lengths, traits ORDER BY lengths, traits;
