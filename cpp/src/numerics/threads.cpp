#include "wardrop/numerics/threads.hpp"

#include <algorithm>
#include <atomic>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#if defined(__GNUC__) && !defined(__clang__) && __has_include(<pthread.h>)
#include <pthread.h>
#define WARDROP_GNU_OPENMP
#endif
#endif

namespace wardrop {

#ifdef _OPENMP

namespace {

// GNU OpenMP's pool does not survive a fork: the child would wait for threads that it does not have.
// Dismissing the pool just before lets both processes start a new one.
void dismiss_pool_before_forks() {
#ifdef WARDROP_GNU_OPENMP
    [[maybe_unused]] static const int registered =
        pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
}

void run_on_threads(Index count, int threads, const std::function<void(Index, int)>& task) {
    dismiss_pool_before_forks();
    std::atomic<Index> next = 0;
    std::atomic<bool> failed = false;
    std::exception_ptr failure;
#pragma omp parallel num_threads(threads)
    try {
        for (Index index = next++; index < count && !failed; index = next++)
            task(index, omp_get_thread_num());
    } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace

int usable_threads(int requested) {
    // The runtime ends the process when it cannot start a thread, so an absurd request is trimmed.
    const int most = std::max(16, omp_get_num_procs());
    return std::min(requested > 0 ? requested : omp_get_max_threads(), most);
}

#else

int usable_threads(int /*requested*/) {
    return 1;
}

#endif

void parallel_for(Index count, [[maybe_unused]] int threads, const std::function<void(Index, int)>& task) {
#ifdef _OPENMP
    if (threads > 1 && count > 1) return run_on_threads(count, threads, task);
#endif
    for (Index index = 0; index < count; ++index) task(index, 0);
}

}  // namespace wardrop
