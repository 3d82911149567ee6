/* The whole insertion neighbourhood in scalar C, by Taillard's heads and tails: the yardstick for the vector kernels.
 * Heads before the removed job and tails after it are those of the full sequence, so they are not computed again. */
#include <limits.h>
#include <stdlib.h>

#define MAX(a, b) ((a) > (b) ? (a) : (b))

static void forward(const int *before, int *after, const int *job, int machines) {
    for (int m = 0, end = 0; m < machines; m++) after[m] = end = MAX(end, before[m]) + job[m];
}

static void backward(const int *after, int *before, const int *job, int machines) {
    for (int m = machines - 1, start = 0; m >= 0; m--) before[m] = start = MAX(start, after[m]) + job[m];
}

/* best[r] = the least makespan with the job at r moved to another position. times is [job][machine]. */
void neighbourhood(const int *times, const int *sequence, int n, int machines, int repeats, int *best) {
    int rows = (n + 1) * machines, *heads = calloc(4 * rows, sizeof(int));
    int *tails = heads + rows, *own_heads = tails + rows, *own_tails = own_heads + rows;
    while (repeats--) {
        for (int k = 0; k < n; k++) forward(heads + k * machines, heads + (k + 1) * machines, times + sequence[k] * machines, machines);
        for (int k = n - 1; k >= 0; k--) backward(tails + (k + 1) * machines, tails + k * machines, times + sequence[k] * machines, machines);
        for (int r = 0; r < n; r++) {
            const int *job = times + sequence[r] * machines;
            for (int k = r + 1; k < n; k++)
                forward((k == r + 1 ? heads : own_heads) + (k - 1) * machines, own_heads + k * machines, times + sequence[k] * machines, machines);
            for (int k = r - 1; k >= 0; k--)
                backward(k == r - 1 ? tails + (r + 1) * machines : own_tails + (k + 1) * machines, own_tails + k * machines, times + sequence[k] * machines, machines);
            best[r] = INT_MAX;
            for (int k = 0; k < n; k++) {
                if (k == r) continue;
                const int *head = (k < r ? heads : own_heads) + k * machines;
                const int *tail = k < r ? own_tails + k * machines : tails + (k + 1) * machines;
                int end = 0, makespan = 0;
                for (int m = 0; m < machines; m++) {
                    end = MAX(end, head[m]) + job[m];
                    makespan = MAX(makespan, end + tail[m]);
                }
                if (makespan < best[r]) best[r] = makespan;
            }
        }
    }
    free(heads);
}
