/* Limits that several layers share. docs/limits.md lists them all. */
#ifndef YULE_BASE_LIMITS_H
#define YULE_BASE_LIMITS_H

#define YULE_MAX_SPECIES 1000000
#define YULE_MAX_DRAWS 1000000000
#define YULE_MAX_TRAITS 1000000000

#endif
