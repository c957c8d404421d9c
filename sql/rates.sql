-- The Brownian rate of each clade, with its interval.
--
-- Reads the table or view clades(clade, richness, age, disparity). It may also have the columns
--   measured   the species behind the disparity, if fewer than the richness
--   category   a grouping of the clades, for compare.sql
-- Leaves temp.yule_model and temp.yule_rates. To change a default, first say for example
--   .parameter set @lambda 0.069        else it is fitted to the richness and the ages
--   .parameter set @start crown         else the ages are stem ages
--   .parameter set @denominator n-1     if the disparities come from R's var() or a spreadsheet
--   .parameter set @mu 0.02             the extinction rate, else 0
--   .parameter set @level 0.9           of the intervals, else 0.95
.bail on
SELECT 1 WHERE iif('yule_version' IN (SELECT name FROM pragma_function_list), 0,
                   load_extension('build/yule'));

-- species.sql defines this view itself. The join supplies the optional columns that are absent.
CREATE TEMP VIEW IF NOT EXISTS yule_clades_input AS
SELECT clade, richness, age, disparity, measured, category, NULL AS reason
FROM clades NATURAL LEFT JOIN (SELECT NULL AS measured, NULL AS category);

DROP TABLE IF EXISTS temp.yule_model;
DROP TABLE IF EXISTS temp.yule_rates;
CREATE TEMP TABLE yule_rates (
    clade, richness NUMERIC, age NUMERIC, disparity NUMERIC, measured NUMERIC, category,
    sigma2, lower, upper, note
);
INSERT INTO yule_rates (clade, richness, age, disparity, measured, category, note)
SELECT * FROM yule_clades_input;
DROP VIEW temp.yule_clades_input;

-- .import stores missing cells as text. Any other text is left for the functions to refuse.
WITH missing(marker) AS (VALUES (''), ('NA'), ('N/A'), ('#N/A'))
UPDATE yule_rates SET
    richness = iif(upper(trim(richness)) IN missing, NULL, richness),
    age = iif(upper(trim(age)) IN missing, NULL, age),
    disparity = iif(upper(trim(disparity)) IN missing, NULL, disparity),
    measured = iif(upper(trim(measured)) IN missing, NULL, measured),
    category = iif(upper(trim(category)) IN missing, NULL, category);
DELETE FROM yule_rates WHERE coalesce(nullif(trim(clade), ''), richness, age, disparity) IS NULL;

-- A row of totals is known by its first word. One called "All ..." or nothing must also add up.
WITH
    named AS (SELECT rowid AS id, richness,
                     lower(replace(coalesce(trim(clade), ''), ':', ' ')) || ' ' AS name
              FROM yule_rates),
    totals AS MATERIALIZED (
        SELECT id FROM named
        WHERE substr(name, 1, instr(name, ' ') - 1) IN ('total', 'totals', 'subtotal', 'sum')
           OR substr(name, 1, instr(name, ' ') - 1) IN ('', 'all', 'overall', 'grand')
              AND 2 * richness = (SELECT sum(richness) FROM yule_rates HAVING count(*) > 2))
UPDATE yule_rates SET measured = coalesce(measured, richness), note = coalesce(note, CASE
    WHEN rowid IN totals THEN 'a row of totals'
    WHEN richness IS NULL THEN 'no richness'
    WHEN richness = 1 AND (age = 0 OR lower(@start) IN ('crown', '2')) THEN 'one species'
    WHEN age IS NULL THEN 'no age'
END);

-- A clade with one species or no disparity says nothing of the rate, but still counts for lambda.
-- The fit runs even if lambda is given, since it checks every richness and age.
CREATE TEMP TABLE yule_model (
    lambda CONSTRAINT "some clade must have a richness and an age" CHECK (lambda IS NOT NULL),
    lambda_lower, lambda_upper, start, denominator, mu, level
);
WITH
    given AS (
        SELECT coalesce(@start, 'stem') AS start, coalesce(@denominator, 'n') AS denominator,
               coalesce(@mu, 0) AS mu, coalesce(@level, 0.95) AS level),
    fitted AS MATERIALIZED (
        SELECT yule_lambda_fit(richness, age, 'start', start, 'mu', mu, 'level', level) AS fit
        FROM yule_rates, given WHERE note IS NULL)
INSERT INTO yule_model
SELECT coalesce(@lambda, fit ->> 'lambda'), iif(@lambda IS NULL, fit ->> 'lower', NULL),
       iif(@lambda IS NULL, fit ->> 'upper', NULL), given.*
FROM given, fitted;

UPDATE yule_rates SET note = CASE
    WHEN richness = 1 THEN 'one species'
    WHEN typeof(measured) <> 'integer' OR measured NOT BETWEEN 0 AND richness
        THEN 'measured must be a count from 0 to the richness, got ' || quote(measured)
    WHEN measured IN (0, 1) THEN 'fewer than two species measured'
    WHEN disparity IS NULL THEN 'no disparity'
    WHEN disparity = 0 THEN 'zero disparity'
END WHERE note IS NULL;

.mode list
.headers off
SELECT printf('lambda = %.4g', lambda)
       || iif(lambda_lower IS NULL, ' (given)',
              printf(' (%.4g to %.4g)', lambda_lower, lambda_upper))
       || printf('; start %s, denominator %s, mu %g, level %g', start, denominator, mu, level)
FROM yule_model;
SELECT printf('Fitting %d of %d clades', sum(note IS NULL), count(*)) FROM yule_rates;

WITH fits AS MATERIALIZED (
    SELECT r.rowid AS id,
           yule_sigma2_fit(disparity, measured, age, lambda, 'sampling', 1.0 * measured / richness,
                           'start', start, 'denominator', denominator, 'mu', mu, 'level', level)
               AS fit
    FROM yule_rates AS r, yule_model WHERE note IS NULL GROUP BY r.rowid)
UPDATE yule_rates
SET sigma2 = fit ->> 'sigma2', lower = fit ->> 'lower', upper = fit ->> 'upper',
    note = fit ->> 'note'
FROM fits WHERE id = yule_rates.rowid;

UPDATE yule_rates SET note = coalesce(note || '; ', '') || 'the name stands on several rows'
WHERE clade IN (SELECT clade FROM yule_rates GROUP BY clade HAVING count(*) > 1);

.mode column --wrap 0
.headers on
.print
SELECT clade, richness, measured, printf('%.4g', age) AS age,
       printf('%.4g', disparity) AS disparity, printf('%.4g', sigma2) AS sigma2,
       printf('%.4g', lower) AS lower, printf('%.4g', upper) AS upper, coalesce(note, '') AS note
FROM yule_rates WHERE yule_rates.sigma2 IS NOT NULL ORDER BY rowid;
.print
SELECT clade AS left_out, note AS reason FROM yule_rates WHERE sigma2 IS NULL ORDER BY rowid;
