// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#pragma once

#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>

namespace gr::ngma {

//! A thread that stays, and so keeps its buffers warm, for one task at a time.
template <typename Result>
class Worker
{
public:
    //! The last task must have finished.
    template <typename Task>
    std::future<Result> start(Task task)
    {
        std::unique_lock lock(d_mutex);
        d_task = std::packaged_task<Result()>(std::move(task));
        auto result = d_task.get_future();
        lock.unlock();
        d_changed.notify_one();
        return result;
    }

    Worker() = default;
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    ~Worker()
    {
        {
            const std::scoped_lock lock(d_mutex);
            d_ending = true;
        }
        d_changed.notify_one();
        d_thread.join();
    }

private:
    void serve()
    {
        for (;;) {
            std::unique_lock lock(d_mutex);
            d_changed.wait(lock, [this] { return d_ending || d_task.valid(); });
            if (d_ending) {
                return;
            }
            auto task = std::move(d_task);
            lock.unlock();
            task();
        }
    }

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::packaged_task<Result()> d_task;
    bool d_ending = false;
    std::thread d_thread{[this] { serve(); }};
};

} // namespace gr::ngma
