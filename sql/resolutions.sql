-- The paper's procedure for its Table 1: resolve each family at random 100 times, estimate the rate
-- on each resolution, and report the mean and the standard deviation. That spread comes from the
-- topology alone, so it is no standard error. Leaves temp.yule_resolutions. To change the count:
--   .parameter set @resolutions 1000
.bail on
SELECT 1 WHERE iif('yule_version' IN (SELECT name FROM pragma_function_list), 0,
                   load_extension('build/yule'));

DROP TABLE IF EXISTS temp.yule_table1;
CREATE VIRTUAL TABLE temp.yule_table1 USING yule_csv('samples/carnivora/table1.csv');

DROP TABLE IF EXISTS temp.yule_stars;
CREATE TEMP TABLE yule_stars AS
SELECT family.*, printf('(%.*c);', richness - 1, ',') AS star, value AS resolution,
       100 * value + family.rowid AS seed
FROM yule_table1 AS family, generate_series(1, coalesce(@resolutions, 100));

DROP TABLE IF EXISTS temp.yule_resolutions;
CREATE TEMP TABLE yule_resolutions (clade, resolution, sigma2);

-- The view is computed only for the rows asked of it, so the study can run in steps.
DROP VIEW IF EXISTS temp.yule_resolve;
CREATE TEMP VIEW yule_resolve AS
SELECT clade, resolution, yule_sigma2_mle(disparity, yule_rewards(star, 'seed', seed), age, 0.069)
FROM yule_stars GROUP BY clade, resolution;

.print Estimating the rate on random resolutions of each family
INSERT INTO yule_resolutions SELECT * FROM yule_resolve WHERE resolution % 4 = 0;
.print 25%
INSERT INTO yule_resolutions SELECT * FROM yule_resolve WHERE resolution % 4 = 1;
.print 50%
INSERT INTO yule_resolutions SELECT * FROM yule_resolve WHERE resolution % 4 = 2;
.print 75%
INSERT INTO yule_resolutions SELECT * FROM yule_resolve WHERE resolution % 4 = 3;
.print 100%

.mode column
.headers on
SELECT clade AS family, printf('%.3f', published_sigma2) AS printed_mean,
       printf('%.3f', published_se) AS printed_sd,
       iif(count(sigma2) = 0, 'none', printf('%.4f', avg(sigma2))) AS mean,
       iif(count(sigma2) < 2, 'none',
           printf('%.4f', sqrt(yule_disparity(sigma2, 'denominator', 'n-1')))) AS sd
FROM yule_table1 JOIN yule_resolutions USING (clade) GROUP BY yule_table1.rowid;
