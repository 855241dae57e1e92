#include "wardrop/numerics/threads.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>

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

/// Counts the workers that have left their last task.
class Departures {
public:
    void add() {
        const std::scoped_lock lock(mutex_);
        ++count_;
        changed_.notify_one();
    }

    void await(int count, Monitor& monitor) {
        while (!reaches(count, std::chrono::milliseconds(20))) monitor.should_stop();
    }

private:
    bool reaches(int count, std::chrono::milliseconds within) {
        std::unique_lock lock(mutex_);
        return changed_.wait_for(lock, within, [&] { return count_ == count; });
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    int count_ = 0;
};

void run_on_threads(Index count, int threads, Monitor* monitor, const std::function<void(Index, int)>& task) {
    dismiss_pool_before_forks();
    std::atomic<Index> next = 0;
    std::atomic<bool> failed = false;
    std::exception_ptr failure;
    Departures departures;
#pragma omp parallel num_threads(threads)
    {
        const int worker = omp_get_thread_num();
        try {
            for (Index index = next++; index < count && !failed; index = next++) task(index, worker);
            if (monitor != nullptr && worker == 0) departures.await(omp_get_num_threads() - 1, *monitor);
        } catch (...) {
            if (!failed.exchange(true)) failure = std::current_exception();
            if (monitor != nullptr) monitor->stop();
        }
        if (monitor != nullptr && worker != 0) departures.add();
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
    if (threads > 1 && count > 1) return run_on_threads(count, threads, nullptr, task);
#endif
    for (Index index = 0; index < count; ++index) task(index, 0);
}

void parallel_for(Index count, [[maybe_unused]] int threads, [[maybe_unused]] Monitor& monitor,
                  const std::function<void(Index, int)>& task) {
#ifdef _OPENMP
    if (threads > 1 && count > 1) return run_on_threads(count, threads, &monitor, task);
#endif
    parallel_for(count, 1, task);
}

}  // namespace wardrop
