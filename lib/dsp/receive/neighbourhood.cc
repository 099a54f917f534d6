// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/neighbourhood.h"

#include "dsp/cooperate/consensus.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <ranges>

namespace gr::ngma {
namespace {

constexpr std::size_t max_kept_bytes = 8 << 20;

std::size_t size_of(const BeliefMessage& message)
{
    return 4096 + message.header.size() + 12 * message.belief.precisions.size();
}

// Positive if the first number is the later one. The numbers wrap.
int lead(int sequence, int other)
{
    constexpr int half = FrameHeader::sequence_modulus / 2;
    return wrap(sequence - other + half, FrameHeader::sequence_modulus) - half;
}

// Positive if the first frame is the later one. A silent user's number stands still, so this goes
// by a user who sends in both, and only failing that by how far all have moved.
int lead(const FrameHeader& frame, const FrameHeader& other)
{
    int moved = 0;
    for (std::size_t user = 0; user < frame.users.size(); ++user) {
        const int own = lead(frame.users[user].sequence, other.users[user].sequence);
        if (frame.users[user].length > 0 && other.users[user].length > 0 && own != 0) {
            return own;
        }
        moved += own;
    }
    return moved;
}

// Two honest beliefs about the same cells differ by about the sum of their variances.
bool is_plausible(const Belief& theirs, std::span<const Sample> means,
                  std::span<const float> variances)
{
    if (theirs.precisions.size() != means.size()) {
        return false;
    }
    double misfit = 0;
    for (std::size_t cell = 0; cell < means.size(); ++cell) {
        const double variance = 1 / std::max<double>(theirs.precisions[cell], 1e-9);
        const auto mean = variance * std::complex<double>(theirs.weighted_means[cell]);
        misfit += std::norm(mean - std::complex<double>(means[cell])) /
                  (variance + variances[cell] + 0.01);
    }
    return misfit < 2.5 * count_of(means);
}

} // namespace

Neighbourhood::Neighbourhood(Cooperation settings, std::function<void(const Bytes&)> publish)
    : d_settings(std::move(settings)), d_publish(std::move(publish))
{
    d_own.node = checked("node", d_settings.node, 0, max_nodes - 1);
    checked("rounds", d_settings.rounds, 1, max_consensus_rounds);
    checked("timeout_s", d_settings.timeout_s, 0.0, 10.0);
    for (const int neighbour : d_settings.neighbours) {
        if (checked("a neighbour", neighbour, 0, max_nodes - 1) == d_own.node) {
            refuse("a neighbour is ", neighbour, "; it must be another node than this one");
        }
        d_neighbours.try_emplace(neighbour);
    }
    d_own.degree = count_of(d_neighbours);
}

void Neighbourhood::deliver(std::span<const std::uint8_t> bytes)
{
    checked("its size in bytes", bytes.size(), 0, max_kept_bytes / 2);
    const auto message = std::make_shared<const BeliefMessage>(BeliefMessage::from_bytes(bytes));
    const std::scoped_lock lock(d_mutex);
    const auto found = d_neighbours.find(message->node);
    if (found == d_neighbours.end()) {
        return;
    }
    Neighbour& neighbour = found->second;
    neighbour.messages.push_back(message);
    neighbour.bytes += size_of(*message);
    for (; neighbour.bytes > max_kept_bytes; neighbour.messages.pop_front()) {
        neighbour.bytes -= size_of(*neighbour.messages.front());
    }
    // One that has fallen behind is not waited for until it has caught up.
    neighbour.awaited |= !is_about_earlier_frame(*message);
    d_arrived.notify_all();
}

void Neighbourhood::begin_frame(const FrameHeader& header)
{
    d_own.header = header.to_bytes();
    d_own.frame_number = std::ranges::max(header.users, {}, &FrameHeader::Entry::sequence).sequence;
    d_own.step = 0;
    d_helped = false;
    d_patience = std::chrono::duration_cast<Clock::duration>(
        std::chrono::duration<double>(d_settings.timeout_s));
    const std::scoped_lock lock(d_mutex);
    d_frame = header;
}

// A header that this link cannot have says nothing of where its sender is.
bool Neighbourhood::is_about_earlier_frame(const BeliefMessage& message) const
{
    if (!d_frame) {
        return false;
    }
    const auto theirs = FrameHeader::from_bytes(message.header, count_of(d_frame->users),
                                                count_of(d_frame->choice.fields));
    return !theirs || lead(*theirs, *d_frame) < 0;
}

bool Neighbourhood::has_passed(const Neighbour& neighbour) const
{
    if (neighbour.messages.empty()) {
        return false;
    }
    const BeliefMessage& latest = *neighbour.messages.back();
    return latest.header == d_own.header ? latest.is_last() || latest.step >= d_own.step
                                         : !is_about_earlier_frame(latest);
}

// Its belief for this step, or else its latest about this window, or none.
Neighbourhood::Message Neighbourhood::wait_for(Neighbour& neighbour)
{
    std::unique_lock lock(d_mutex);
    const auto start = Clock::now();
    if (neighbour.awaited && d_patience.count() > 0 &&
        !d_arrived.wait_for(lock, d_patience, [&] { return has_passed(neighbour); })) {
        neighbour.awaited = false;
        ++d_counts.timeouts;
    }
    d_patience -= Clock::now() - start;
    for (const Message& message : std::views::reverse(neighbour.messages)) {
        if (message->step <= d_own.step && message->window == d_own.window && !message->is_last() &&
            message->header == d_own.header) {
            return message;
        }
    }
    return nullptr;
}

void Neighbourhood::agree(int window, std::span<Sample> means, std::span<float> variances)
{
    d_own.window = window;
    d_own.belief.start(d_own.node, means, variances, false);
    for (int round = 0; round < d_settings.rounds; ++round, ++d_own.step) {
        d_publish(d_own.to_bytes());
        d_next = d_own.belief;
        for (auto& [node, neighbour] : d_neighbours) {
            const Message message = wait_for(neighbour);
            if (!message) {
                continue;
            }
            const bool plausible = is_plausible(message->belief, means, variances);
            if (plausible) {
                d_next.move(d_own.belief, message->belief,
                            link_weight(d_own.degree, message->degree));
                d_helped = true;
            }
            const std::scoped_lock lock(d_mutex);
            ++(plausible ? d_counts.beliefs_used : d_counts.beliefs_rejected);
        }
        std::swap(d_own.belief, d_next);
    }
    d_own.belief.read(true, means, variances);
}

bool Neighbourhood::end_frame()
{
    d_own.belief = {};
    d_publish(d_own.to_bytes());
    const std::scoped_lock lock(d_mutex);
    for (auto& [node, neighbour] : d_neighbours) {
        auto& messages = neighbour.messages;
        for (; !messages.empty() && is_about_earlier_frame(*messages.front());
             messages.pop_front()) {
            neighbour.bytes -= size_of(*messages.front());
        }
    }
    return d_helped;
}

CooperationCounts Neighbourhood::counts() const
{
    const std::scoped_lock lock(d_mutex);
    return d_counts;
}

} // namespace gr::ngma
