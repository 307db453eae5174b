/* Hyperscan as a command-line peer: counts matching lines, or with -E every
 * (pattern, end) pair. A file is mapped and split over all cores; without a
 * file, standard input goes through Hyperscan's streaming mode (-E only).
 *
 *   hscount [-iFwuEV] (-e PATTERN | -f FILE)... [FILE]
 *
 * -u is Unicode mode. The compile time goes to standard error. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <hs/hs.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { MAX_PATTERNS = 1 << 21 };
static char *patterns[MAX_PATTERNS];
static unsigned flags[MAX_PATTERNS], ids[MAX_PATTERNS], npatterns;
static hs_database_t *db;
static int count_ends;

struct part { const char *data; size_t len, counted_to, count; char pad[64]; };

static void die(const char *why) { fprintf(stderr, "hscount: %s\n", why); exit(2); }

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec / 1e9;
}

static int on_match(unsigned id, unsigned long long from, unsigned long long to,
                    unsigned unused, void *context) {
    struct part *p = context;
    if (count_ends) {
        p->count++;
    } else if (to > p->counted_to) {
        const char *newline = memchr(p->data + to - 1, '\n', p->len - to + 1);
        p->counted_to = newline ? newline - p->data + 1 : p->len;
        p->count++;
    }
    return 0;
}

static void *scan(void *context) {
    struct part *p = context;
    hs_scratch_t *scratch = NULL;
    if (hs_alloc_scratch(db, &scratch) || hs_scan(db, p->data, p->len, 0, scratch, on_match, p))
        die("scan failed");
    return NULL;
}

static size_t scan_file(const char *path) {
    struct stat st;
    int fd = open(path, O_RDONLY);
    if (fd < 0 || fstat(fd, &st)) die("cannot open input");
    if (!st.st_size) return 0;
    const char *data = mmap(NULL, st.st_size, PROT_READ, MAP_SHARED, fd, 0);
    if (data == MAP_FAILED) die("cannot map input");
    cpu_set_t cores;
    size_t threads = sched_getaffinity(0, sizeof cores, &cores) ? 1 : CPU_COUNT(&cores);
    static struct part parts[CPU_SETSIZE];
    static pthread_t workers[CPU_SETSIZE];
    size_t size = st.st_size, start = 0, count = 0;
    for (size_t i = 0; i < threads; i++) {
        size_t even = size / threads * (i + 1), from = even > start ? even : start;
        const char *newline = i + 1 < threads ? memchr(data + from, '\n', size - from) : NULL;
        size_t end = newline ? (size_t)(newline - data) + 1 : size;
        if (end - start > UINT_MAX) die("Hyperscan takes at most 4 GiB at a time");
        parts[i] = (struct part){data + start, end - start};
        if (pthread_create(&workers[i], NULL, scan, &parts[i])) die("no thread");
        start = end;
    }
    for (size_t i = 0; i < threads; i++) {
        pthread_join(workers[i], NULL);
        count += parts[i].count;
    }
    return count;
}

static size_t scan_stdin(void) {
    static char buffer[1 << 18];
    struct part p = {0};
    hs_scratch_t *scratch = NULL;
    hs_stream_t *stream;
    if (!count_ends) die("standard input needs -E");
    if (hs_alloc_scratch(db, &scratch) || hs_open_stream(db, 0, &stream)) die("no stream");
    for (ssize_t n; (n = read(0, buffer, sizeof buffer)) > 0;)
        hs_scan_stream(stream, buffer, n, 0, scratch, on_match, &p);
    hs_close_stream(stream, scratch, on_match, &p);
    return p.count;
}

static void read_patterns(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) die("cannot open pattern file");
    char *line = NULL;
    for (size_t cap; npatterns < MAX_PATTERNS && getline(&line, &cap, file) > 0;)
        patterns[npatterns++] = strndup(line, strcspn(line, "\n"));
}

int main(int argc, char **argv) {
    unsigned mode = HS_FLAG_MULTILINE;
    int fixed = 0, word = 0;
    for (int c; (c = getopt(argc, argv, "iFwuEVe:f:")) != -1;) {
        if (c == 'i') mode |= HS_FLAG_CASELESS;
        else if (c == 'u') mode |= HS_FLAG_UTF8 | HS_FLAG_UCP;
        else if (c == 'F') fixed = 1;
        else if (c == 'w') word = 1;
        else if (c == 'E') count_ends = 1;
        else if (c == 'V') return puts(hs_version()) < 0;
        else if (c == 'e') patterns[npatterns++] = optarg;
        else if (c == 'f') read_patterns(optarg);
        else return 2;
    }
    for (unsigned i = 0; i < npatterns; i++) {
        if (fixed && asprintf(&patterns[i], "\\Q%s\\E", patterns[i]) < 0) die("no memory");
        if (word && asprintf(&patterns[i], "\\b(?:%s)\\b", patterns[i]) < 0) die("no memory");
        flags[i] = mode;
        ids[i] = i;
    }
    double started = now();
    hs_compile_error_t *error;
    if (hs_compile_multi((const char *const *)patterns, flags, ids, npatterns,
                         optind < argc ? HS_MODE_BLOCK : HS_MODE_STREAM, NULL, &db, &error))
        die(error->message);
    fprintf(stderr, "compile seconds: %f\n", now() - started);
    printf("%zu\n", optind < argc ? scan_file(argv[optind]) : scan_stdin());
    return 0;
}
