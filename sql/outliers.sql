-- Which clades vary more, or less, than one rate for all allows. Run it after rates.sql or
-- species.sql. Leaves temp.yule_pooled and temp.yule_outliers.
--
-- p is twice the smaller tail of the exact law at the clade's disparity, with the pooled rate
-- taken as known. p_holm is Holm's adjustment for the number of clades.
.bail on

DROP TABLE IF EXISTS temp.yule_pooled;
CREATE TEMP TABLE yule_pooled AS
SELECT yule_sigma2_fit(disparity, measured, age, lambda, 'sampling', 1.0 * measured / richness,
                       'start', start, 'denominator', denominator, 'mu', mu, 'level', level) AS fit
FROM yule_rates, yule_model WHERE sigma2 IS NOT NULL;

DROP TABLE IF EXISTS temp.yule_outliers;
CREATE TEMP TABLE yule_outliers AS
WITH
    tails AS MATERIALIZED (
        SELECT r.rowid AS id, clade, sigma2 / (fit ->> 'sigma2') AS ratio, level,
               side.value AS is_high,
               yule_observed_cdf(disparity / (fit ->> 'sigma2'), measured, age, lambda,
                                 'sampling', 1.0 * measured / richness, 'start', start,
                                 'denominator', denominator, 'mu', mu, 'upper', side.value) AS tail
        FROM yule_rates AS r CROSS JOIN json_each('[0, 1]') AS side, yule_model, yule_pooled
        WHERE sigma2 IS NOT NULL),
    tests AS (SELECT id, clade, ratio, level, is_high, 2 * min(tail) AS p FROM tails GROUP BY id),
    scaled AS (SELECT *, p * row_number() OVER (ORDER BY p DESC) AS step FROM tests),
    adjusted AS (SELECT *, min(1, max(step) OVER (ORDER BY p)) AS p_holm FROM scaled)
SELECT clade, ratio, p, p_holm,
       iif(p_holm < 1 - level, iif(is_high, 'fast', 'slow'), '') AS outlier
FROM adjusted ORDER BY p;

.mode list
.headers off
SELECT iif(fit ->> 'sigma2' IS NULL, 'No pooled rate',
           printf('Pooled rate of %d clades: %.4g (%.4g to %.4g)', fit ->> 'clades',
                  fit ->> 'sigma2', fit ->> 'lower', fit ->> 'upper'))
       || coalesce('; ' || (fit ->> 'note'), '')
FROM yule_pooled;

.mode column --wrap 0
.headers on
.print
SELECT clade, printf('%.3g', ratio) AS over_pooled, printf('%.3g', p) AS p,
       printf('%.3g', p_holm) AS p_holm, outlier
FROM yule_outliers ORDER BY rowid;
