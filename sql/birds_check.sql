-- How often a family's tree-free interval holds the rate estimated on its resolved tree. Run it
-- after birds.sql. Leaves temp.yule_bird_checks.
--
-- Both estimates use the same species, those in the tree; the rest count as unsampled.
.bail on

.print Fitting the species in the tree, from stem ages and from crown ages
DROP TABLE IF EXISTS temp.yule_bird_checks;
CREATE TEMP TABLE yule_bird_checks AS
WITH
    tree AS MATERIALIZED (SELECT readfile('HackettStage1_0001_1000_MCCTreeTargetHeights.nex')),
    tips AS MATERIALIZED (
        SELECT replace(label, '_', ' ') FROM yule_nodes((SELECT * FROM tree)) WHERE is_tip),
    families AS MATERIALIZED (
        SELECT Family3 AS family, count(*) AS measured,
               yule_disparity(Mass, 'transform', 'ln') AS disparity,
               yule_sigma2_reml((SELECT * FROM tree), Species3, Mass, 'transform', 'ln') AS resolved
        FROM yule_avonet
        WHERE Species3 IN tips AND Family3 IN (SELECT family FROM yule_bird_rates)
        GROUP BY family HAVING measured > 1),
    dated AS MATERIALIZED (
        SELECT families.*, richness, value AS start, place ->> (value || '_age') AS age
        FROM families JOIN yule_bird_families USING (family), json_each('["stem", "crown"]')),
    speciation AS MATERIALIZED (
        SELECT 'stem' AS start, max(lambda) AS lambda FROM yule_bird_rates
        UNION ALL
        SELECT 'crown', yule_lambda_mle(richness, age, 'start', start)
        FROM dated WHERE start = 'crown')
SELECT *, yule_sigma2_fit(disparity, measured, age, lambda, 'start', start,
                          'sampling', 1.0 * measured / richness) AS fit
FROM dated JOIN speciation USING (start) GROUP BY start, family;

.mode column
.print
SELECT start, printf('%.4f', lambda) AS lambda, value AS least_tips, count(*) AS families,
       sum(resolved BETWEEN fit ->> 'lower' AND fit ->> 'upper') AS held,
       printf('%.0f%%', 100 * avg(resolved BETWEEN fit ->> 'lower' AND fit ->> 'upper')) AS share,
       sum(resolved > fit ->> 'upper') AS above, sum(resolved < fit ->> 'lower') AS below
FROM yule_bird_checks JOIN json_each('[2, 5, 30]') ON measured >= value
WHERE fit ->> 'sigma2' IS NOT NULL GROUP BY start, value ORDER BY start DESC, value;
