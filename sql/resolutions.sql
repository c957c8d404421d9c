-- The paper's procedure for its Table 1: resolve each family at random 100 times, estimate the rate
-- on each resolution, and report the mean and the standard deviation. That spread comes from the
-- topology alone, so it is no standard error. Leaves temp.yule_resolutions. To change the count:
--   .parameter set @resolutions 1000
.bail on
SELECT 1 WHERE iif('yule_version' IN (SELECT name FROM pragma_function_list), 0,
                   load_extension('build/yule'));

DROP TABLE IF EXISTS temp.yule_table1;
CREATE VIRTUAL TABLE temp.yule_table1 USING yule_csv('samples/carnivora/table1.csv');

.print Estimating the rate on random resolutions of each family
DROP TABLE IF EXISTS temp.yule_resolutions;
CREATE TEMP TABLE yule_resolutions AS
WITH stars AS (SELECT rowid AS id, *, printf('(%.*c);', richness - 1, ',') AS star FROM yule_table1)
SELECT id, clade, published_sigma2, published_se, value AS resolution,
       yule_sigma2_mle(disparity, yule_rewards(star, 'seed', 100 * value + id), age, 0.069)
           AS sigma2
FROM stars, generate_series(1, coalesce(@resolutions, 100))
GROUP BY id, value;

.mode column
.headers on
SELECT clade AS family, printf('%.3f', published_sigma2) AS printed_mean,
       printf('%.3f', published_se) AS printed_sd,
       iif(count(sigma2) = 0, 'none', printf('%.4f', avg(sigma2))) AS mean,
       iif(count(sigma2) < 2, 'none',
           printf('%.4f', sqrt(yule_disparity(sigma2, 'denominator', 'n-1')))) AS sd
FROM yule_resolutions GROUP BY id ORDER BY id;
