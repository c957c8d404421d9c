#include "sql/parameters.h"

#include "base/env.h"
#include "base/limits.h"

#include <float.h>
#include <math.h>

#define SPELL_NOW(number) #number
#define SPELL(number) SPELL_NOW(number)
#define WHOLE_FROM(first, last)                                                                    \
    .takes = YULE_TAKES_WHOLE, .low = (first), .high = (last),                                     \
    .expected = "a whole number from " SPELL(first) " to " SPELL(last)
#define POSITIVE                                                                                   \
    .takes = YULE_TAKES_REAL | YULE_ABOVE_LOW, .high = DBL_MAX,                                    \
    .expected = "a finite number above 0"
#define NOT_NEGATIVE                                                                               \
    .takes = YULE_TAKES_REAL, .high = DBL_MAX, .expected = "a finite number, 0 or more"
#define SWITCH .takes = YULE_TAKES_WHOLE, .high = 1, .expected = "0 or 1"
#define ANY_TEXT .takes = YULE_TAKES_TEXT, .expected = "text"
#define LINEAGES                                                                                   \
    .takes = YULE_TAKES_WHOLE, .low = 1, .high = YULE_MAX_SPECIES, .fallback = 1,                  \
    .expected = "'stem', 'crown' or a whole number from 1 to " SPELL(YULE_MAX_SPECIES),            \
    .words = {{"stem", 1}, {"crown", 2}}
#define RICHNESS_OR_ANY                                                                            \
    .takes = YULE_TAKES_WHOLE, .low = 1, .high = YULE_MAX_SPECIES,                                 \
    .expected = "'any' or a whole number from 1 to " SPELL(YULE_MAX_SPECIES),                      \
    .words = {{"any", YULE_ANY_RICHNESS}}

const yule_parameter yule_parameters[YULE_PARAMETER_COUNT] = {
    [YULE_X] = {"x", YULE_TAKES_REAL, -INFINITY, INFINITY, .expected = "a number",
                .meaning = "where the law is evaluated"},
    [YULE_P] = {"p", YULE_TAKES_REAL, -INFINITY, INFINITY, .expected = "a number",
                .meaning = "a probability, or its natural log with the option log"},
    [YULE_N] = {"n", WHOLE_FROM(1, YULE_MAX_SPECIES), .meaning = "the number of species"},
    [YULE_N_OR_ANY] = {"n", RICHNESS_OR_ANY,
                       .meaning = "the number of species, or 'any' to integrate it out"},
    [YULE_CLADE] = {"clade", YULE_TAKES_WHOLE | YULE_TAKES_TEXT, 1, YULE_MAX_SPECIES,
                    .expected = "a tree, a JSON array of rewards or a whole number from 1 "
                                "to " SPELL(YULE_MAX_SPECIES),
                    .meaning = "a count of species, a topology, or a JSON array of rewards"},
    [YULE_T] = {"t", POSITIVE, .meaning = "the age of the clade"},
    [YULE_LAMBDA] = {"lambda", NOT_NEGATIVE, .meaning = "the speciation rate"},
    [YULE_N1] = {"n1", RICHNESS_OR_ANY, .meaning = "n of the first clade"},
    [YULE_T1] = {"t1", POSITIVE, .meaning = "t of the first clade"},
    [YULE_LAMBDA1] = {"lambda1", NOT_NEGATIVE, .meaning = "lambda of the first clade"},
    [YULE_N2] = {"n2", RICHNESS_OR_ANY, .meaning = "n of the second clade"},
    [YULE_T2] = {"t2", POSITIVE, .meaning = "t of the second clade"},
    [YULE_LAMBDA2] = {"lambda2", NOT_NEGATIVE, .meaning = "lambda of the second clade"},
    [YULE_TREE] = {"tree", ANY_TEXT, .meaning = "one tree, as Newick or NEXUS text or a blob"},
    [YULE_TEXT] = {"text", ANY_TEXT, .meaning = "the content of a Newick or NEXUS file"},
    [YULE_SPECIES] = {"species", ANY_TEXT, .meaning = "the name of a species"},
    [YULE_RANK] = {"rank", ANY_TEXT, .meaning = "the name of a higher taxon"},
    [YULE_GROUP] = {"group", ANY_TEXT, .meaning = "what the clades that share a rate have alike"},
    [YULE_VALUE] = {"value", YULE_TAKES_REAL | YULE_MEASURED, -DBL_MAX, DBL_MAX,
                    .expected = "a finite number", .meaning = "the trait of one species"},
    [YULE_DISPARITY] = {"disparity", YULE_TAKES_REAL | YULE_MEASURED, 0, DBL_MAX,
                        .expected = "a finite number, 0 or more",
                        .meaning = "the variance of the trait among the species"},
    [YULE_DRAWS] = {"count", WHOLE_FROM(0, YULE_MAX_DRAWS), .meaning = "the number of draws"},
    [YULE_KERNEL_NAME] =
        {"name", .expected = "'portable', 'avx2' or 'avx512'", .meaning = "an instruction set",
         .words = {{"portable", YULE_PORTABLE}, {"avx2", YULE_AVX2}, {"avx512", YULE_AVX512}}},
    [YULE_START] = {"start", LINEAGES,
                    .meaning = "lineages at time 0: 1 if t is a stem age, 2 if a crown age"},
    [YULE_START1] = {"start1", LINEAGES, .meaning = "start of the first clade"},
    [YULE_START2] = {"start2", LINEAGES, .meaning = "start of the second clade"},
    [YULE_ROOT] = {"root", SWITCH, .fallback = 1, .meaning = "0 leaves the stem lineage out of PD"},
    [YULE_ROOT_EDGE] = {"root", SWITCH, .meaning = "1 counts the branch above the root of a tree"},
    [YULE_LOG] = {"log", SWITCH, .meaning = "1 for densities and probabilities as natural logs"},
    [YULE_UPPER] = {"upper", SWITCH, .meaning = "1 for the upper tail, computed directly"},
    [YULE_MU] = {"mu", NOT_NEGATIVE, .meaning = "the extinction rate"},
    [YULE_SAMPLING] = {"sampling", YULE_TAKES_REAL | YULE_ABOVE_LOW, 0, 1, 1,
                       .expected = "above 0 and at most 1",
                       .meaning = "the chance that a living species is measured"},
    [YULE_TRAITS] = {"traits", WHOLE_FROM(1, YULE_MAX_TRAITS), .fallback = 1,
                     .meaning = "the disparity is a mean over this many independent traits"},
    [YULE_DENOMINATOR] = {"denominator", .expected = "'n' or 'n-1'",
                          .meaning = "of the variance: 'n' as in the paper, 'n-1' as in R's var",
                          .words = {{"n", 0}, {"n-1", YULE_UNBIASED}}},
    [YULE_LEVEL] = {"level", YULE_TAKES_REAL | YULE_ABOVE_LOW | YULE_BELOW_HIGH, 0, 1, 0.95,
                    .expected = "between 0 and 1", .meaning = "the confidence of an interval"},
    [YULE_SEED] = {"seed", YULE_TAKES_WHOLE, -0x1p63, 0x1p63, NAN, .expected = "a whole number",
                   .meaning = "fixes whatever is random"},
    [YULE_SIGMA2] = {"sigma2", NOT_NEGATIVE, .fallback = 1, .meaning = "the Brownian rate"},
    [YULE_INNER] = {"inner", SWITCH, .meaning = "1 for a resolved branch that ends in a split"},
    [YULE_TRANSFORM] = {"transform", .expected = "'none', 'ln' or 'log10'",
                        .meaning = "'ln' or 'log10' takes the log of each value",
                        .words = {{"none", 0}, {"ln", YULE_LN}, {"log10", YULE_LOG10}}},
    [YULE_RICHNESS] = {"richness", WHOLE_FROM(1, YULE_MAX_SPECIES), .fallback = NAN,
                       .meaning = "living species, measured or not; by default the count of rows"},
};
