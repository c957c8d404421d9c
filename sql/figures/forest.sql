-- The data of forest.gp, from the tables of rates.sql: sigma2, lower, upper, level, name.
-- gnuplot reads quotes and backslashes in a name as syntax, so they are written as octal escapes.
.bail on
.mode list
.separator "\t"
.headers off
SELECT sigma2, lower, upper, level,
       '"' || replace(replace(replace(replace(replace(coalesce(clade, ''),
           '\', '\134'), '"', '\042'), char(9), ' '), char(10), ' '), char(13), ' ') || '"'
FROM yule_rates, yule_model WHERE sigma2 IS NOT NULL ORDER BY sigma2;
