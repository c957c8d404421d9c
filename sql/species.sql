-- From a table of species and a dated tree to the rate of each group that is a clade.
--
-- Reads the table or view species(clade, species, trait), with a row for every known species,
-- measured or not, and the Newick or NEXUS file named by
--   .parameter set @tree mammals.nex
-- To analyse the natural log of the trait, also say
--   .parameter set @transform ln
-- The parameters of rates.sql apply too. Leaves temp.yule_groups and the tables of rates.sql.
.bail on
SELECT 1 WHERE iif('yule_version' IN (SELECT name FROM pragma_function_list), 0,
                   load_extension('build/yule'));

-- caniformia.sql defines this view itself.
CREATE TEMP VIEW IF NOT EXISTS yule_species_input AS SELECT clade, species, trait FROM species;

-- One value has a disparity unless it is missing, so this counts what the functions count.
DROP TABLE IF EXISTS temp.yule_species;
CREATE TEMP TABLE yule_species AS
SELECT iif(trim(clade) IN ('', 'NA'), NULL, trim(clade)) AS clade,
       replace(trim(species), '_', ' ') AS species, trait,
       yule_disparity(trait) OVER (ROWS CURRENT ROW) IS NOT NULL AS is_measured
FROM yule_species_input;
DROP VIEW temp.yule_species_input;

DROP TABLE IF EXISTS temp.yule_dated_tree;
CREATE TEMP TABLE yule_dated_tree (
    tree CONSTRAINT "@tree must name a file that can be read" CHECK (tree IS NOT NULL)
);
INSERT INTO yule_dated_tree VALUES (readfile(@tree));

-- Values that agree to six digits are one value, rounded twice, and would give an absurd rate.
.print Placing the groups on the tree
DROP TABLE IF EXISTS temp.yule_groups;
CREATE TEMP TABLE yule_groups AS
WITH repeats AS (SELECT species FROM yule_species GROUP BY species HAVING count(*) > 1)
SELECT clade, count(*) AS richness, sum(is_measured) AS measured,
       yule_disparity(trait, 'transform', coalesce(@transform, 'none'),
                      'denominator', coalesce(@denominator, 'n')) AS disparity,
       sqrt(yule_disparity(trait)) < 1e-6 * abs(avg(trait) FILTER (WHERE is_measured)) AS is_uniform,
       yule_clade((SELECT tree FROM yule_dated_tree), species) AS place,
       min(species) FILTER (WHERE species IN repeats) AS repeated
FROM yule_species WHERE species NOT IN ('', 'NA') GROUP BY clade;

.mode list
.headers off
SELECT printf('%d of %d species are in the tree', sum(place ->> 'tips'), sum(richness))
FROM yule_groups;
SELECT printf('Rows left out for lack of a species: %d', count(*))
FROM yule_species WHERE coalesce(species, '') IN ('', 'NA') HAVING count(*) > 0;

DROP VIEW IF EXISTS temp.yule_clades_input;
DROP TABLE IF EXISTS temp.yule_dated_groups;
CREATE TEMP TABLE yule_dated_groups AS
SELECT *, place ->> iif(lower(@start) IN ('crown', '2'), 'crown_age', 'stem_age') AS age
FROM yule_groups;
CREATE TEMP VIEW yule_clades_input AS
SELECT clade, richness, age, iif(is_uniform, 0, disparity) AS disparity, measured, NULL AS category, CASE
    WHEN clade IS NULL THEN printf('%d species have no group', richness)
    WHEN repeated IS NOT NULL THEN repeated || ' stands on several rows'
    WHEN place ->> 'tips' = 0 THEN 'no species in the tree'
    WHEN NOT place ->> 'monophyletic'
        THEN 'not monophyletic; other tips in its clade: ' || (place ->> 'intruders')
    WHEN age IS NULL THEN 'no age' || coalesce(': ' || (place ->> 'note'), '')
    WHEN age = 0 AND richness > 1 THEN 'its age in the tree is 0'
END AS reason
FROM yule_dated_groups;

.read sql/rates.sql
