// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>

namespace gr::ngma {

//! A thread that stays, and so keeps its buffers warm, and does its tasks in order.
template <typename Result>
class Worker
{
public:
    //! It may not begin before wake(), so that it is woken once for many tasks.
    template <typename Task>
    std::future<Result> start(Task task)
    {
        const std::scoped_lock lock(d_mutex);
        return d_tasks.emplace_back(std::move(task)).get_future();
    }

    void wake() { d_changed.notify_one(); }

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
            d_changed.wait(lock, [this] { return d_ending || !d_tasks.empty(); });
            if (d_ending) {
                return;
            }
            auto task = std::move(d_tasks.front());
            d_tasks.pop_front();
            lock.unlock();
            task();
        }
    }

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<std::packaged_task<Result()>> d_tasks;
    bool d_ending = false;
    std::thread d_thread{[this] { serve(); }};
};

} // namespace gr::ngma
