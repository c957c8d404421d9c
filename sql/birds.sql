-- The rate of ln body mass in each family of birds that is a clade. docs/birds.md explains it.
-- Run it in the folder of the two files, with the extension loaded: `make birds BIRDS=folder`.
.bail on
DROP TABLE IF EXISTS temp.yule_avonet;
DROP TABLE IF EXISTS temp.yule_bird_families;
DROP TABLE IF EXISTS temp.yule_bird_rates;
CREATE VIRTUAL TABLE temp.yule_avonet USING yule_csv('AVONET3_BirdTree.csv');
CREATE TEMP TABLE yule_bird_families AS
WITH tree AS MATERIALIZED (SELECT readfile('HackettStage1_0001_1000_MCCTreeTargetHeights.nex'))
SELECT Family3 AS family, count(*) AS richness, yule_clade((SELECT * FROM tree), Species3) AS place
FROM yule_avonet GROUP BY family;
.print Fitting each family that is a clade
CREATE TEMP TABLE yule_bird_rates AS
WITH dated AS MATERIALIZED (SELECT family, richness, place ->> 'stem_age' AS age
                            FROM yule_bird_families WHERE place ->> 'monophyletic'),
     class AS MATERIALIZED (SELECT yule_lambda_mle(richness, age) AS lambda FROM dated)
SELECT dated.*, lambda, yule_trait_fit(Mass, age, lambda, 'transform', 'ln') AS fit
FROM yule_avonet JOIN dated ON family = Family3, class GROUP BY family;
.mode column --wrap 0
SELECT family, richness, round(age, 2) AS age, fit ->> 'sigma2' AS sigma2, fit ->> 'lower' AS lower,
       fit ->> 'upper' AS upper, fit ->> 'note' AS note FROM yule_bird_rates ORDER BY family;
