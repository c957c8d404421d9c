-- One rate against several: a rate for each category, or for each clade if there are no
-- categories. Run it after rates.sql or species.sql. Leaves the whole result in temp.yule_comparison.
.bail on

DROP TABLE IF EXISTS temp.yule_comparison;
CREATE TEMP TABLE yule_comparison AS
WITH grouped AS (
    SELECT *, iif((SELECT count(category) FROM yule_rates) > 0, category,
                  coalesce(nullif(clade, ''), 'row ' || rowid)) AS label
    FROM yule_rates WHERE sigma2 IS NOT NULL)
SELECT yule_rate_test(label, disparity, measured, age, lambda,
                      'sampling', 1.0 * measured / richness, 'start', start,
                      'denominator', denominator, 'mu', mu, 'level', level) AS test,
       count(*) - count(label) AS without_category
FROM grouped, yule_model;

.mode list
.headers off
SELECT iif(test ->> 'p' IS NULL, 'No test: ' || (test ->> 'note'),
           printf('One rate against %d: statistic %.4g, df %d, p = %.3g; AIC %.1f against %.1f',
                  json_array_length(test, '$.groups'), test ->> 'statistic', test ->> 'df',
                  test ->> 'p', test ->> 'aic_one', test ->> 'aic_each')
           || coalesce(char(10) || 'Note: ' || (test ->> 'note'), ''))
FROM yule_comparison;
SELECT printf('Left out for lack of a category: %d', without_category)
FROM yule_comparison WHERE without_category > 0;
SELECT printf('Rate of %s over that of %s: %.4g (%.4g to %.4g)', test ->> '$.groups[0].group',
              test ->> '$.groups[1].group', test ->> 'ratio', test ->> 'lower', test ->> 'upper')
FROM yule_comparison WHERE test ->> 'ratio' IS NOT NULL;

.mode column --wrap 0
.headers on
.print
SELECT value ->> 'group' AS category, value ->> 'clades' AS clades,
       printf('%.4g', value ->> 'sigma2') AS sigma2, printf('%.4g', value ->> 'lower') AS lower,
       printf('%.4g', value ->> 'upper') AS upper
FROM yule_comparison, json_each(test, '$.groups')
WHERE (SELECT count(category) FROM yule_rates) > 0;
