/* Scanning. The `flags` of these functions are not used. */
#ifndef HS_RUNTIME_H_
#define HS_RUNTIME_H_

#include "hs_common.h"

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Is called once for each id and end, in the order of the ends. `from` is zero without
 * HS_FLAG_SOM_LEFTMOST. A result other than zero stops the scan. It must return: neither longjmp()
 * nor an exception may leave it. Where a function takes one, null reports nothing.
 */
typedef int(HS_CDECL *match_event_handler)(unsigned int id, unsigned long long from,
                                           unsigned long long to, unsigned int flags,
                                           void *context);

/* Never reported, since starts are exact. */
#define HS_OFFSET_PAST_HORIZON (~0ULL)

/* The caches of one thread. One serves any number of databases, and one call at a time. */
typedef struct hs_scratch hs_scratch_t;

/* Makes a scratch if `*scratch` is null, and finds or builds the matcher of `db`. */
hs_error_t HS_CDECL hs_alloc_scratch(const hs_database_t *db, hs_scratch_t **scratch);
hs_error_t HS_CDECL hs_clone_scratch(const hs_scratch_t *src, hs_scratch_t **dest);
/* What it takes from the scratch allocator. Its caches grow apart from that. */
hs_error_t HS_CDECL hs_scratch_size(const hs_scratch_t *scratch, size_t *scratch_size);
/* Null is allowed. */
hs_error_t HS_CDECL hs_free_scratch(hs_scratch_t *scratch);

/* Scans a whole text, with a database of HS_MODE_BLOCK. */
hs_error_t HS_CDECL hs_scan(const hs_database_t *db, const char *data, unsigned int length,
                            unsigned int flags, hs_scratch_t *scratch, match_event_handler onEvent,
                            void *context);

/* Scans `count` blocks as one text, with a database of HS_MODE_VECTORED. */
hs_error_t HS_CDECL hs_scan_vector(const hs_database_t *db, const char *const *data,
                                   const unsigned int *length, unsigned int count,
                                   unsigned int flags, hs_scratch_t *scratch,
                                   match_event_handler onEvent, void *context);

/* A text that arrives in pieces, for a database of HS_MODE_STREAM. */
typedef struct hs_stream hs_stream_t;

hs_error_t HS_CDECL hs_open_stream(const hs_database_t *db, unsigned int flags,
                                   hs_stream_t **stream);

/* Scans the next piece. Once the callback has stopped a stream, it stays so until it is reset. */
hs_error_t HS_CDECL hs_scan_stream(hs_stream_t *id, const char *data, unsigned int length,
                                   unsigned int flags, hs_scratch_t *scratch,
                                   match_event_handler onEvent, void *ctxt);

/*
 * Reports the matches that have waited for the end of the text, and frees the stream. Here and in
 * the functions that reset a stream, `scratch` may be null if the callback is.
 */
hs_error_t HS_CDECL hs_close_stream(hs_stream_t *id, hs_scratch_t *scratch,
                                    match_event_handler onEvent, void *ctxt);

/* Reports the same, and starts again at offset zero. */
hs_error_t HS_CDECL hs_reset_stream(hs_stream_t *id, unsigned int flags, hs_scratch_t *scratch,
                                    match_event_handler onEvent, void *context);

/* Copies a stream to a new one, or to another of its database, which is reset first. */
hs_error_t HS_CDECL hs_copy_stream(hs_stream_t **to_id, const hs_stream_t *from_id);
hs_error_t HS_CDECL hs_reset_and_copy_stream(hs_stream_t *to_id, const hs_stream_t *from_id,
                                             hs_scratch_t *scratch, match_event_handler onEvent,
                                             void *context);

/*
 * Writes a stream's state to `buf`. `used_space` gets its length, also with HS_INSUFFICIENT_SPACE.
 * Only the same build of the library takes these bytes, with the same database.
 */
hs_error_t HS_CDECL hs_compress_stream(const hs_stream_t *stream, char *buf, size_t buf_space,
                                       size_t *used_space);

/* Reads such a state into a new stream, or into one that is reset first. */
hs_error_t HS_CDECL hs_expand_stream(const hs_database_t *db, hs_stream_t **stream, const char *buf,
                                     size_t buf_size);
hs_error_t HS_CDECL hs_reset_and_expand_stream(hs_stream_t *to_stream, const char *buf,
                                               size_t buf_size, hs_scratch_t *scratch,
                                               match_event_handler onEvent, void *context);

#ifdef __cplusplus
}
#endif
#endif
