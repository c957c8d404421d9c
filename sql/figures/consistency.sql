-- The data of consistency.gp, from the table of sql/consistency.sql: the numbers of sets of branch
-- lengths and of traits, n spread out a little, and the estimate.
.bail on
.mode list
.separator "\t"
.headers off
SELECT lengths, traits, n + 0.6 * (tree / (1.0 + max(tree) OVER ()) - 0.5), sigma2
FROM yule_estimates WHERE sigma2 IS NOT NULL;
