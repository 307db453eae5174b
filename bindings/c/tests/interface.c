/* Calls every function, with good and bad arguments. It passes with Hyperscan too, but for the part under FYKE. */
#include <hs.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

static int failures;
#define EXPECT(wanted, actual) expect((long)(wanted), (long)(actual), __LINE__)
#define OK(call) EXPECT(HS_SUCCESS, call)

static void expect(long wanted, long actual, int line) {
    if (wanted != actual) {
        fprintf(stderr, "line %d: expected %ld, got %ld\n", line, wanted, actual);
        failures++;
    }
}

static char events[256];
static hs_database_t *block, *streaming, *vectored;
static hs_scratch_t *scratch;
static hs_compile_error_t *error;

/* A context stops the scan. */
static int note(unsigned id, unsigned long long from, unsigned long long to, unsigned flags, void *stop) {
    size_t len = strlen(events);
    snprintf(events + len, sizeof events - len, "%u:%llu-%llu ", id + flags, from, to);
    return stop != NULL;
}

#define EVENTS(wanted) expect_events(wanted, __LINE__)
static void expect_events(const char *wanted, int line) {
    if (strcmp(wanted, events)) {
        fprintf(stderr, "line %d: expected '%s', got '%s'\n", line, wanted, events);
        failures++;
    }
    events[0] = 0;
}

static hs_database_t *compile(unsigned mode) {
    const char *texts[] = {"ab+", "c$"};
    unsigned flags[] = {HS_FLAG_SOM_LEFTMOST | HS_FLAG_CASELESS, 0}, ids[] = {7, 9};
    hs_database_t *db = NULL;
    OK(hs_compile_multi(texts, flags, ids, 2, mode, NULL, &db, &error));
    OK(hs_alloc_scratch(db, &scratch));
    return db;
}

#define REFUSED(index, call) (EXPECT(HS_COMPILER_ERROR, call), EXPECT(index, error->expression), OK(hs_free_compile_error(error)))
static void compiling(void) {
    hs_database_t *db = block;
    hs_platform_info_t platform;
    hs_expr_info_t *info;
    const char *texts[] = {"a", "b("};
    hs_expr_ext_t limits = {.flags = HS_EXT_FLAG_MIN_OFFSET | HS_EXT_FLAG_MAX_OFFSET, .min_offset = 3, .max_offset = 2};
    const hs_expr_ext_t *extended[] = {&limits};

    REFUSED(1, hs_compile_multi(texts, NULL, NULL, 2, HS_MODE_BLOCK, NULL, &db, &error));
    EXPECT(NULL, db);
    REFUSED(-1, hs_compile_multi(texts, NULL, NULL, 0, HS_MODE_BLOCK, NULL, &db, &error));
    REFUSED(-1, hs_compile(NULL, 0, HS_MODE_BLOCK, NULL, &db, &error));
    REFUSED(-1, hs_compile("a", 0, HS_MODE_BLOCK, NULL, NULL, &error));
    REFUSED(-1, hs_compile("a", 0, HS_MODE_BLOCK | HS_MODE_STREAM, NULL, &db, &error));
    REFUSED(-1, hs_compile("a", 0, HS_MODE_BLOCK | HS_MODE_SOM_HORIZON_LARGE, NULL, &db, &error));
    REFUSED(0, hs_compile("a", 1 << 20, HS_MODE_BLOCK, NULL, &db, &error));
    REFUSED(0, hs_compile("a*", 0, HS_MODE_BLOCK, NULL, &db, &error));
    REFUSED(0, hs_compile("\xff", HS_FLAG_UTF8, HS_MODE_BLOCK, NULL, &db, &error));
    REFUSED(0, hs_compile("(a)\\1", 0, HS_MODE_STREAM, NULL, &db, &error));
    REFUSED(0, hs_compile("a+b", HS_FLAG_SOM_LEFTMOST, HS_MODE_STREAM, NULL, &db, &error));
    REFUSED(0, hs_compile_lit("a", HS_FLAG_DOTALL, 1, HS_MODE_BLOCK, NULL, &db, &error));
    REFUSED(0, hs_compile_ext_multi(texts, NULL, NULL, extended, 1, HS_MODE_BLOCK, NULL, &db, &error));
    EXPECT(HS_COMPILER_ERROR, hs_compile("a", 0, HS_MODE_BLOCK, NULL, &db, NULL));
    OK(hs_free_compile_error(NULL));

    EXPECT(HS_INVALID, hs_populate_platform(NULL));
    OK(hs_populate_platform(&platform));
    OK(hs_compile_lit("a\0.", HS_FLAG_CASELESS, 3, HS_MODE_BLOCK, &platform, &db, &error));
    OK(hs_alloc_scratch(db, &scratch));
    OK(hs_scan(db, "A\0.a\0b", 6, 0, scratch, note, NULL));
    EVENTS("0:0-3 ");
    OK(hs_free_database(db));
    platform.tune = 99;
    REFUSED(-1, hs_compile("a", 0, HS_MODE_BLOCK, &platform, &db, &error));

    OK(hs_expression_info("a.{1,3}$", 0, &info, &error));
    EXPECT(1, info->min_width == 2 && info->max_width == 4 && info->matches_only_at_eod);
    free(info);
    REFUSED(-1, hs_expression_ext_info("(", 0, NULL, &info, &error));
    REFUSED(-1, hs_expression_info(NULL, 0, &info, &error));
    OK(hs_valid_platform());
    EXPECT(0, strncmp(hs_version(), "5.4.", 4));
}

static int use_again(unsigned id, unsigned long long from, unsigned long long to, unsigned flags, void *stream) {
    EXPECT(HS_SCRATCH_IN_USE, hs_scan(block, "", 0, 0, scratch, NULL, NULL));
    EXPECT(HS_SCRATCH_IN_USE, hs_scan_stream(stream, "", 0, 0, scratch, NULL, NULL));
    EXPECT(HS_SCRATCH_IN_USE, hs_close_stream(stream, scratch, note, NULL));
    EXPECT(HS_SCRATCH_IN_USE, hs_alloc_scratch(block, &scratch));
    EXPECT(HS_SCRATCH_IN_USE, hs_free_scratch(scratch));
    return note(id, from, to, flags, NULL);
}

static void scanning(void) {
    const char *pieces[] = {"xA", "", "bbc"};
    unsigned lens[] = {2, 0, 3};
    unsigned long long zeros[64] = {0};
    hs_scratch_t *copy;
    hs_stream_t *stream;
    size_t size;

    OK(hs_clone_scratch(scratch, &copy));
    OK(hs_scan(block, "xAbb c", 6, 0, copy, note, NULL));
    EVENTS("7:1-3 7:1-4 9:0-6 ");
    OK(hs_free_scratch(copy));
    OK(hs_scan_vector(vectored, pieces, lens, 3, 0, scratch, note, NULL));
    EVENTS("7:1-3 7:1-4 9:0-5 ");
    EXPECT(HS_SCAN_TERMINATED, hs_scan(block, "abb", 3, 0, scratch, note, events));
    EXPECT(HS_SCAN_TERMINATED, hs_scan_vector(vectored, pieces, lens, 3, 0, scratch, note, events));
    EVENTS("7:0-2 7:1-3 ");
    OK(hs_open_stream(streaming, 0, &stream));
    OK(hs_scan(block, "ab", 2, 0, scratch, use_again, stream));
    EVENTS("7:0-2 ");
    OK(hs_close_stream(stream, NULL, NULL, NULL));

    OK(hs_scan(block, "ab", 2, 0, scratch, NULL, NULL));
    EXPECT(HS_INVALID, hs_scan(NULL, "", 0, 0, scratch, note, NULL));
    EXPECT(HS_INVALID, hs_scan(block, NULL, 0, 0, scratch, note, NULL));
    EXPECT(HS_INVALID, hs_scan(block, "", 0, 0, NULL, note, NULL));
    EXPECT(HS_INVALID, hs_scan(block, "", 0, 0, (hs_scratch_t *)zeros, note, NULL));
    EXPECT(HS_INVALID, hs_scan((hs_database_t *)zeros, "", 0, 0, scratch, note, NULL));
    EXPECT(HS_INVALID, hs_scan_vector(vectored, NULL, lens, 1, 0, scratch, note, NULL));
    EXPECT(HS_DB_MODE_ERROR, hs_scan(streaming, "", 0, 0, scratch, note, NULL));
    EXPECT(HS_DB_MODE_ERROR, hs_scan_vector(block, pieces, lens, 3, 0, scratch, note, NULL));
    EXPECT(HS_DB_MODE_ERROR, hs_open_stream(block, 0, &stream));
    EXPECT(HS_DB_MODE_ERROR, hs_stream_size(block, &size));
    EXPECT(HS_INVALID, hs_alloc_scratch(NULL, &copy));
    EXPECT(HS_INVALID, hs_alloc_scratch(block, NULL));
    EXPECT(HS_INVALID, hs_clone_scratch(NULL, &copy));
    EXPECT(HS_INVALID, hs_scratch_size(NULL, &size));
    EXPECT(HS_INVALID, hs_free_scratch((hs_scratch_t *)zeros));
    EXPECT(HS_INVALID, hs_free_database((hs_database_t *)zeros));
    OK(hs_scratch_size(scratch, &size));
    OK(hs_free_scratch(NULL));
    OK(hs_free_database(NULL));
}

static void streams(void) {
    hs_stream_t *one, *other, *third;
    char state[4096];
    size_t len, most;

    OK(hs_open_stream(streaming, 0, &one));
    OK(hs_scan_stream(one, "xa", 2, 0, scratch, note, NULL));
    OK(hs_copy_stream(&other, one));
    EXPECT(HS_INSUFFICIENT_SPACE, hs_compress_stream(one, NULL, 0, &len));
    OK(hs_compress_stream(one, state, len, &len));
    OK(hs_stream_size(streaming, &most));
    EXPECT(1, len <= most);
    OK(hs_expand_stream(streaming, &third, state, len));
    OK(hs_scan_stream(third, "bc", 2, 0, scratch, note, NULL));
    EVENTS("7:1-3 ");
    OK(hs_reset_and_expand_stream(third, state, len, scratch, note, NULL));
    OK(hs_scan_stream(third, "bc", 2, 0, scratch, note, NULL));
    EVENTS("9:0-4 7:1-3 ");
    OK(hs_reset_and_copy_stream(third, other, scratch, note, NULL));
    EXPECT(HS_SCAN_TERMINATED, hs_scan_stream(third, "bbc", 3, 0, scratch, note, events));
    EXPECT(HS_SCAN_TERMINATED, hs_scan_stream(third, "ab", 2, 0, scratch, note, NULL));
    OK(hs_reset_stream(third, 0, scratch, note, NULL));
    EVENTS("9:0-4 7:1-3 ");
    OK(hs_scan_stream(third, "c\n", 2, 0, scratch, note, NULL));
    EXPECT(HS_INVALID, hs_close_stream(third, NULL, note, NULL));
    OK(hs_close_stream(third, scratch, note, NULL));
    EVENTS("9:0-1 ");

    EXPECT(HS_INVALID, hs_scan_stream(one, NULL, 0, 0, scratch, note, NULL));
    EXPECT(HS_INVALID, hs_scan_stream(NULL, "", 0, 0, scratch, note, NULL));
    EXPECT(HS_INVALID, hs_reset_and_copy_stream(one, one, NULL, NULL, NULL));
    EXPECT(HS_INVALID, hs_copy_stream(&third, NULL));
    EXPECT(HS_INVALID, hs_compress_stream(one, NULL, 1, &most));
    EXPECT(HS_INVALID, hs_expand_stream(streaming, &third, state, 1));
    EXPECT(HS_INVALID, hs_close_stream(NULL, NULL, NULL, NULL));
    OK(hs_close_stream(one, NULL, NULL, NULL));
    OK(hs_close_stream(other, NULL, NULL, NULL));
}

static void serializing(void) {
    hs_database_t *db;
    char *bytes, *info, *memory;
    size_t len, size, own_size;

    OK(hs_serialize_database(block, &bytes, &len));
    OK(hs_serialized_database_size(bytes, len, &size));
    OK(hs_database_size(block, &own_size));
    EXPECT(size, own_size);
    OK(hs_serialized_database_info(bytes, len, &info));
    EXPECT(1, !strncmp(info, "Version: 5.4.", 13) && strstr(info, " Mode: BLOCK"));
    free(info);
    OK(hs_database_info(streaming, &info));
    EXPECT(1, strstr(info, " Mode: STREAM") != NULL);
    free(info);

    memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EXPECT(HS_BAD_ALIGN, hs_deserialize_database_at(bytes, len, (hs_database_t *)(memory + 1)));
    OK(hs_deserialize_database_at(bytes, len, (hs_database_t *)memory));
    OK(mprotect(memory, size, PROT_READ));
    OK(hs_deserialize_database(bytes, len, &db));
    OK(hs_scan(db, "ab", 2, 0, scratch, note, NULL));
    OK(hs_free_database(db));
    OK(hs_scan((hs_database_t *)memory, "c", 1, 0, scratch, note, NULL));
    EVENTS("7:0-2 9:0-1 ");
    OK(munmap(memory, size));

    EXPECT(HS_INVALID, hs_deserialize_database(bytes, len - 1, &db));
    EXPECT(HS_INVALID, hs_deserialize_database(bytes, 3, &db));
    EXPECT(HS_INVALID, hs_deserialize_database(NULL, len, &db));
    EXPECT(HS_INVALID, hs_serialize_database(NULL, &info, &size));
    bytes[len / 2] ^= 1;
    EXPECT(HS_INVALID, hs_deserialize_database(bytes, len, &db));
    bytes[4] ^= 1;
    EXPECT(HS_DB_VERSION_ERROR, hs_deserialize_database(bytes, len, &db));
    free(bytes);
}

static int outstanding;
static void *counted(size_t size) { return outstanding++, malloc(size); }
static void counted_free(void *memory) { outstanding -= memory != NULL, free(memory); }
static void *nothing(size_t size) { return (void)size, NULL; }
static void *misaligned(size_t size) { return (char *)malloc(size + 1) + 1; }
static void misaligned_free(void *memory) { free(memory ? (char *)memory - 1 : NULL); }

static void allocators(void) {
    hs_scratch_t *own = NULL;
    hs_database_t *db;
    hs_stream_t *stream;
    char *info;

    OK(hs_set_allocator(counted, counted_free));
    OK(hs_compile("a", 0, HS_MODE_STREAM, NULL, &db, &error));
    OK(hs_alloc_scratch(db, &own));
    OK(hs_open_stream(db, 0, &stream));
    EXPECT(3, outstanding);
    REFUSED(0, hs_compile("(", 0, HS_MODE_BLOCK, NULL, (hs_database_t **)&info, &error));
    OK(hs_close_stream(stream, NULL, NULL, NULL));
    OK(hs_free_scratch(own));
    OK(hs_free_database(db));
    EXPECT(0, outstanding);

    own = NULL;
    OK(hs_set_scratch_allocator(misaligned, misaligned_free));
    EXPECT(HS_BAD_ALLOC, hs_alloc_scratch(block, &own));
    OK(hs_set_stream_allocator(nothing, free));
    EXPECT(HS_NOMEM, hs_open_stream(streaming, 0, &stream));
    OK(hs_set_misc_allocator(nothing, free));
    EXPECT(HS_NOMEM, hs_database_info(block, &info));
    EXPECT(HS_COMPILER_ERROR, hs_compile("(", 0, HS_MODE_BLOCK, NULL, &db, &error));
    OK(hs_free_compile_error(error));
    OK(hs_set_database_allocator(nothing, free));
    EXPECT(HS_COMPILER_ERROR, hs_compile("a", 0, HS_MODE_BLOCK, NULL, &db, &error));
    OK(hs_free_compile_error(error));
    OK(hs_set_allocator(NULL, NULL));
}

#ifdef FYKE
static void what_hyperscan_refuses(void) {
    const char *texts[] = {"(\\w)\\1", "(?<!a)b(?=c.*d)", "c", "x{40000}"}, *pieces[] = {"ab b", "bcd"};
    unsigned ids[] = {1, 2, 3, 4}, lens[] = {4, 3};
    hs_database_t *db;
    char text[63] = {[60] = '-', 'b'};

    OK(hs_compile_multi(texts, NULL, ids, 4, HS_MODE_VECTORED, NULL, &db, &error));
    OK(hs_scan_vector(db, pieces, lens, 2, 0, scratch, note, NULL));
    EVENTS("1:0-5 2:0-5 3:0-6 ");
    OK(hs_free_database(db));
    OK(hs_compile("^(a+)+\\1(?!a|-b)", 0, HS_MODE_BLOCK, NULL, &db, &error));
    EXPECT(HS_UNKNOWN_ERROR, hs_scan(db, memset(text, 'a', 60), 62, 0, scratch, note, NULL));
    OK(hs_free_database(db));
}
#endif

int main(void) {
    block = compile(HS_MODE_BLOCK);
    streaming = compile(HS_MODE_STREAM | HS_MODE_SOM_HORIZON_LARGE);
    vectored = compile(HS_MODE_VECTORED);
    compiling();
    scanning();
    streams();
    serializing();
    allocators();
#ifdef FYKE
    what_hyperscan_refuses();
#endif
    OK(hs_free_scratch(scratch));
    OK(hs_free_database(block));
    OK(hs_free_database(streaming));
    OK(hs_free_database(vectored));
    return failures != 0;
}
