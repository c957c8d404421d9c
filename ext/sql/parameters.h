/* Every argument and option that any function takes: its name, its range and its default. */
#ifndef YULE_SQL_PARAMETERS_H
#define YULE_SQL_PARAMETERS_H

#include <stdint.h>

typedef enum yule_parameter_id {
    YULE_END, /* ends a list */
    YULE_X,
    YULE_P,
    YULE_N,
    YULE_N_OR_ANY,
    YULE_CLADE,
    YULE_T,
    YULE_LAMBDA,
    YULE_N1,
    YULE_T1,
    YULE_LAMBDA1,
    YULE_N2,
    YULE_T2,
    YULE_LAMBDA2,
    YULE_TREE,
    YULE_TEXT,
    YULE_SPECIES,
    YULE_RANK,
    YULE_GROUP,
    YULE_VALUE,
    YULE_DISPARITY,
    YULE_DRAWS,
    YULE_KERNEL_NAME,
    YULE_START,
    YULE_START1,
    YULE_START2,
    YULE_ROOT,
    YULE_ROOT_EDGE,
    YULE_LOG,
    YULE_UPPER,
    YULE_MU,
    YULE_SAMPLING,
    YULE_TRAITS,
    YULE_DENOMINATOR,
    YULE_LEVEL,
    YULE_SEED,
    YULE_SIGMA2,
    YULE_INNER,
    YULE_TRANSFORM,
    YULE_RICHNESS,
    YULE_PARAMETER_COUNT
} yule_parameter_id;

/* What a parameter accepts, beside its words. */
enum {
    YULE_TAKES_REAL = 1,
    YULE_TAKES_WHOLE = 2,
    YULE_TAKES_TEXT = 4, /* text or a blob, left for the binding to read */
    YULE_ABOVE_LOW = 8,
    YULE_BELOW_HIGH = 16,
    YULE_MEASURED = 32 /* from a trait database, where -999 and -9999 stand for no value */
};

typedef struct yule_word {
    const char *text;
    double number;
} yule_word;

typedef struct yule_parameter {
    const char *name;
    unsigned takes;
    double low, high, fallback;
    const char *expected; /* completes "NAME must be ..." */
    const char *meaning;
    yule_word words[3];
} yule_parameter;

/* What the words 'any', 'n-1', 'ln' and 'log10' read as. */
enum { YULE_ANY_RICHNESS = -1, YULE_UNBIASED = 1, YULE_LN = 1, YULE_LOG10 = 2 };

extern const yule_parameter yule_parameters[YULE_PARAMETER_COUNT];

#endif
