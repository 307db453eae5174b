/* Databases, allocators and error codes. */
#ifndef HS_COMMON_H_
#define HS_COMMON_H_

#include <stdlib.h>

#ifdef _WIN32
#define HS_CDECL __cdecl
#else
#define HS_CDECL
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* What every function returns, but for hs_version(). */
typedef int hs_error_t;

#define HS_SUCCESS 0
#define HS_INVALID (-1)             /* An argument is null, damaged, or not what it should be. */
#define HS_NOMEM (-2)               /* An allocator has returned null. */
#define HS_SCAN_TERMINATED (-3)     /* The callback has stopped the scan. */
#define HS_COMPILER_ERROR (-4)      /* The hs_compile_error_t has the cause. */
#define HS_DB_VERSION_ERROR (-5)    /* The database is of another library, or of a later release. */
#define HS_DB_PLATFORM_ERROR (-6)   /* Never returned: a database suits every CPU. */
#define HS_DB_MODE_ERROR (-7)       /* The database was compiled for another kind of scan. */
#define HS_BAD_ALIGN (-8)           /* A database must lie at a multiple of 8. */
#define HS_BAD_ALLOC (-9)           /* So must what an allocator returns. */
#define HS_SCRATCH_IN_USE (-10)     /* Another call, which has not returned, has the scratch. */
#define HS_ARCH_ERROR (-11)         /* Never returned. */
#define HS_INSUFFICIENT_SPACE (-12) /* The buffer of hs_compress_stream() is too small. */
#define HS_UNKNOWN_ERROR (-13)      /* A pattern has run out of its budget, or fyke has a fault. */

/* Compiled patterns: flat bytes that may be copied, mapped read-only and shared by threads. */
typedef struct hs_database hs_database_t;

/* Frees a database that the library has allocated. Null is allowed. */
hs_error_t HS_CDECL hs_free_database(hs_database_t *db);

/* Copies a database to new memory from the misc allocator, which the caller frees. */
hs_error_t HS_CDECL hs_serialize_database(const hs_database_t *db, char **bytes, size_t *length);

/* Checks serialized bytes, and makes a new database of them. */
hs_error_t HS_CDECL hs_deserialize_database(const char *bytes, const size_t length,
                                            hs_database_t **db);

/* The same into the caller's memory, which is never given to hs_free_database(). */
hs_error_t HS_CDECL hs_deserialize_database_at(const char *bytes, const size_t length,
                                               hs_database_t *db);

/* The memory that hs_deserialize_database_at() needs. */
hs_error_t HS_CDECL hs_serialized_database_size(const char *bytes, const size_t length,
                                                size_t *deserialized_size);

/* The bytes of a database, without the matcher that is built from them. */
hs_error_t HS_CDECL hs_database_size(const hs_database_t *database, size_t *database_size);

/* The most memory that one stream takes, or its compressed form. */
hs_error_t HS_CDECL hs_stream_size(const hs_database_t *database, size_t *stream_size);

/* A line with the version and the mode, from the misc allocator. The caller frees it. */
hs_error_t HS_CDECL hs_database_info(const hs_database_t *database, char **info);
hs_error_t HS_CDECL hs_serialized_database_info(const char *bytes, size_t length, char **info);

typedef void *(HS_CDECL *hs_alloc_t)(size_t size);
typedef void(HS_CDECL *hs_free_t)(void *ptr);

/*
 * These set the allocator for what is handed to the caller: for all of it, or for one kind. "misc" is
 * errors, descriptions and serialized bytes. Null stands for malloc() or free(). Matchers, caches and
 * the text that a stream keeps do not come from these.
 */
hs_error_t HS_CDECL hs_set_allocator(hs_alloc_t alloc_func, hs_free_t free_func);
hs_error_t HS_CDECL hs_set_database_allocator(hs_alloc_t alloc_func, hs_free_t free_func);
hs_error_t HS_CDECL hs_set_misc_allocator(hs_alloc_t alloc_func, hs_free_t free_func);
hs_error_t HS_CDECL hs_set_scratch_allocator(hs_alloc_t alloc_func, hs_free_t free_func);
hs_error_t HS_CDECL hs_set_stream_allocator(hs_alloc_t alloc_func, hs_free_t free_func);

/* "5.4.0 fyke-" and fyke's version. It is not to be freed. */
const char *HS_CDECL hs_version(void);

/* Always succeeds. */
hs_error_t HS_CDECL hs_valid_platform(void);

#ifdef __cplusplus
}
#endif
#endif
