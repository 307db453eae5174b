/* Compiling patterns. */
#ifndef HS_COMPILE_H_
#define HS_COMPILE_H_

#include "hs_common.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The flags of one expression. */
#define HS_FLAG_CASELESS 1       /* Letters match in any case. */
#define HS_FLAG_DOTALL 2         /* . matches a line feed too. */
#define HS_FLAG_MULTILINE 4      /* ^ and $ hold at each line. */
#define HS_FLAG_SINGLEMATCH 8    /* Its id is reported once in a scan or stream. */
#define HS_FLAG_ALLOWEMPTY 16    /* It may match the empty string everywhere, as a* does. */
#define HS_FLAG_UTF8 32          /* It and the text are UTF-8. */
#define HS_FLAG_UCP 64           /* \w and its like reach beyond ASCII. */
#define HS_FLAG_PREFILTER 128    /* It may match too much, where it would need backtracking. */
#define HS_FLAG_SOM_LEFTMOST 256 /* The callback gets the leftmost start. */
#define HS_FLAG_COMBINATION 512  /* It joins the ids of others with !, &, | and parentheses. */
#define HS_FLAG_QUIET 1024       /* It is not reported, and only counts for combinations. */

/* A database has one of these modes. */
#define HS_MODE_BLOCK 1
#define HS_MODE_NOSTREAM 1
#define HS_MODE_STREAM 2
#define HS_MODE_VECTORED 4

/* A stream with HS_FLAG_SOM_LEFTMOST needs one of these too. With each, all starts are exact. */
#define HS_MODE_SOM_HORIZON_LARGE (1U << 24)
#define HS_MODE_SOM_HORIZON_MEDIUM (1U << 25)
#define HS_MODE_SOM_HORIZON_SMALL (1U << 26)

/* Limits on an expression's matches. Only the fields that `flags` names are read. */
typedef struct hs_expr_ext {
    unsigned long long flags;
    unsigned long long min_offset; /* The earliest and the latest end. */
    unsigned long long max_offset;
    unsigned long long min_length;
    unsigned edit_distance;    /* Characters that may be changed, missing or added. */
    unsigned hamming_distance; /* Characters that may be changed. */
} hs_expr_ext_t;

#define HS_EXT_FLAG_MIN_OFFSET 1ULL
#define HS_EXT_FLAG_MAX_OFFSET 2ULL
#define HS_EXT_FLAG_MIN_LENGTH 4ULL
#define HS_EXT_FLAG_EDIT_DISTANCE 8ULL
#define HS_EXT_FLAG_HAMMING_DISTANCE 16ULL

/* The machine to compile for. It is checked and then ignored, and may be null. */
typedef struct hs_platform_info {
    unsigned int tune;
    unsigned long long cpu_features;
    unsigned long long reserved1;
    unsigned long long reserved2;
} hs_platform_info_t;

#define HS_CPU_FEATURES_AVX2 (1ULL << 2)
#define HS_CPU_FEATURES_AVX512 (1ULL << 3)
#define HS_CPU_FEATURES_AVX512VBMI (1ULL << 4)

#define HS_TUNE_FAMILY_GENERIC 0
#define HS_TUNE_FAMILY_SNB 1
#define HS_TUNE_FAMILY_IVB 2
#define HS_TUNE_FAMILY_HSW 3
#define HS_TUNE_FAMILY_SLM 4
#define HS_TUNE_FAMILY_BDW 5
#define HS_TUNE_FAMILY_SKL 6
#define HS_TUNE_FAMILY_SKX 7
#define HS_TUNE_FAMILY_GLM 8
#define HS_TUNE_FAMILY_ICL 9
#define HS_TUNE_FAMILY_ICX 10

/* Describes a generic machine. */
hs_error_t HS_CDECL hs_populate_platform(hs_platform_info_t *platform);

/* Comes with HS_COMPILER_ERROR. The caller frees it with hs_free_compile_error(). */
typedef struct hs_compile_error {
    char *message;
    int expression; /* Its index, or negative if no one expression is at fault. */
} hs_compile_error_t;

hs_error_t HS_CDECL hs_free_compile_error(hs_compile_error_t *error);

/* Compiles one regex, with the id 0. */
hs_error_t HS_CDECL hs_compile(const char *expression, unsigned int flags, unsigned int mode,
                               const hs_platform_info_t *platform, hs_database_t **db,
                               hs_compile_error_t **error);

/* Compiles several. Null for `flags` or `ids` stands for zeros. Expressions may share an id. */
hs_error_t HS_CDECL hs_compile_multi(const char *const *expressions, const unsigned int *flags,
                                     const unsigned int *ids, unsigned int elements,
                                     unsigned int mode, const hs_platform_info_t *platform,
                                     hs_database_t **db, hs_compile_error_t **error);

/* The same with extended parameters. `ext` and each of its items may be null. */
hs_error_t HS_CDECL hs_compile_ext_multi(const char *const *expressions, const unsigned int *flags,
                                         const unsigned int *ids, const hs_expr_ext_t *const *ext,
                                         unsigned int elements, unsigned int mode,
                                         const hs_platform_info_t *platform, hs_database_t **db,
                                         hs_compile_error_t **error);

/* These take plain bytes, NUL too, and only the flags CASELESS, SINGLEMATCH and SOM_LEFTMOST. */
hs_error_t HS_CDECL hs_compile_lit(const char *expression, unsigned flags, const size_t len,
                                   unsigned mode, const hs_platform_info_t *platform,
                                   hs_database_t **db, hs_compile_error_t **error);
hs_error_t HS_CDECL hs_compile_lit_multi(const char *const *expressions, const unsigned *flags,
                                         const unsigned *ids, const size_t *lens, unsigned elements,
                                         unsigned mode, const hs_platform_info_t *platform,
                                         hs_database_t **db, hs_compile_error_t **error);

/* What holds for all matches of an expression. */
typedef struct hs_expr_info {
    unsigned int min_width;   /* In bytes. */
    unsigned int max_width;   /* UINT_MAX if there is no bound. */
    char unordered_matches;   /* Whether a match can wait for the text after it. */
    char matches_at_eod;      /* Whether one can wait for the end of the text. */
    char matches_only_at_eod; /* Whether all do. */
} hs_expr_info_t;

/* `info` comes from the misc allocator, and the caller frees it. */
hs_error_t HS_CDECL hs_expression_info(const char *expression, unsigned int flags,
                                       hs_expr_info_t **info, hs_compile_error_t **error);
hs_error_t HS_CDECL hs_expression_ext_info(const char *expression, unsigned int flags,
                                           const hs_expr_ext_t *ext, hs_expr_info_t **info,
                                           hs_compile_error_t **error);

#ifdef __cplusplus
}
#endif
#endif
