// Prints the machine's two ceilings as JSON: bytes read and written a second, and f64 flops a second.
// Usage: roofline THREADS BYTES

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX__)
#define LANES 4
#else
#define LANES 2
#endif

// Enough independent sums to hide the latency of an FMA, and few enough to stay in registers.
#ifdef __aarch64__
#define CHAINS 24
#else
#define CHAINS 12
#endif

enum { STEPS = 20000000, PASSES = 4, TRIALS = 10 };

typedef double Vector __attribute__((vector_size(LANES * sizeof(double))));

typedef struct {
    pthread_t thread;
    Vector *data;
    size_t length;
} Share;

// Volatile, so that the compiler cannot work the loops out.
static volatile double factor = 0.999999;

static void *stream(void *argument) {
    Vector *data = ((Share *)argument)->data;
    size_t length = ((Share *)argument)->length;
    for (int pass = 0; pass < PASSES; pass++) {
        double scale = factor;
        for (size_t i = 0; i < length; i++) data[i] *= scale;
    }
    return NULL;
}

static void *multiply_add(void *argument) {
    Vector *data = ((Share *)argument)->data;
    double scale = factor;
    Vector sums[CHAINS];
    for (int chain = 0; chain < CHAINS; chain++) sums[chain] = data[chain];
    for (int step = 0; step < STEPS; step++) {
#pragma GCC unroll 24
        for (int chain = 0; chain < CHAINS; chain++) sums[chain] = sums[chain] * scale + scale;
    }
    for (int chain = 0; chain < CHAINS; chain++) data[chain] = sums[chain];
    return NULL;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static double best_seconds(void *(*work)(void *), Share *shares, int threads) {
    double best = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double start = now();
        for (int i = 0; i < threads; i++) {
            if (pthread_create(&shares[i].thread, NULL, work, &shares[i])) exit(1);
        }
        for (int i = 0; i < threads; i++) pthread_join(shares[i].thread, NULL);
        double seconds = now() - start;
        if (trial == 0 || seconds < best) best = seconds;
    }
    return best;
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    int threads = atoi(arguments[1]);
    size_t length = strtoull(arguments[2], NULL, 10) / sizeof(Vector) / threads;
    Share shares[threads];
    for (int i = 0; i < threads; i++) {
        Vector *data = aligned_alloc(sizeof(Vector), length * sizeof(Vector));
        if (!data) return 1;
        for (size_t j = 0; j < length; j++) data[j] = (Vector){0} + 1.0;
        shares[i] = (Share){.data = data, .length = length};
    }
    double bytes = 2.0 * PASSES * threads * length * sizeof(Vector);
    double flops = 2.0 * STEPS * threads * CHAINS * LANES;
    printf("{\"bytes\": %g, ", bytes / best_seconds(stream, shares, threads));
    printf("\"flops\": %g}\n", flops / best_seconds(multiply_add, shares, threads));
}
