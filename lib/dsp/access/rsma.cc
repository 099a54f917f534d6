// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/access/rsma.h"

#include "dsp/detect/detectors.h"
#include "dsp/rsma/precoders.h"
#include "dsp/rsma/rsma_detector.h"
#include "dsp/rsma/rsma_pilot.h"
#include "dsp/support/checks.h"

#include <mutex>

namespace gr::ngma {
namespace {

Names rsma_detector_names() { return {"sic-free", "sic", "joint"}; }

constexpr int precoded_flag = 0x10;
// The three bits above it hold the number of sounded ports less one.
constexpr int sounding_shift = 5;
constexpr int max_sounded_ports = 8;

// docs/frame-format.md specifies these five bytes.
FrameChoice choice_of(const RateSplit& split)
{
    Bytes fields{
        static_cast<std::uint8_t>(split.common_modulation | (split.precoded ? precoded_flag : 0))};
    for (const double steps :
         {split.common_rate * RateSplit::steps, split.common_load * RateSplit::steps,
          split.common_share * RateSplit::steps,
          (split.power_ratio_db - RateSplit::min_ratio_db) / RateSplit::ratio_step_db}) {
        fields.push_back(static_cast<std::uint8_t>(std::lround(steps)));
    }
    return {split.private_modulation, FrameChoice::numerator_of(split.private_rate), fields};
}

std::optional<RateSplit> split_of(const FrameChoice& choice)
{
    const auto fraction = [](int steps) { return static_cast<double>(steps) / RateSplit::steps; };
    const Bytes& fields = choice.fields;
    const RateSplit split{.common_modulation = fields[0] & (precoded_flag - 1),
                          .private_modulation = choice.modulation,
                          .precoded = (fields[0] & precoded_flag) != 0,
                          .common_load = fraction(fields[2]),
                          .power_ratio_db =
                              RateSplit::min_ratio_db + fields[4] * RateSplit::ratio_step_db,
                          .common_rate = fraction(fields[1]),
                          .private_rate = fraction(choice.rate_numerator),
                          .common_share = fraction(fields[3])};
    const bool is_valid =
        std::max(split.common_modulation, split.private_modulation) < count_of(modulation_names) &&
        split.common_load <= 1 && split.common_share <= 1 &&
        fields[1] >= FrameChoice::numerator_of(min_code_rate) &&
        fields[1] <= FrameChoice::numerator_of(max_code_rate);
    return is_valid ? std::optional(split) : std::nullopt;
}

class SplitSignal final : public Signal
{
public:
    SplitSignal(RsmaSignal layers, Samples weights, DetectorOptions options, int user,
                int sounded_ports)
        : d_layers(std::move(layers)),
          d_weights(std::move(weights)),
          d_options(std::move(options)),
          d_user(user),
          d_sounded_ports(sounded_ports)
    {
    }

    const Waveform& waveform() const override { return d_layers.grid().common_waveform(); }
    std::vector<int> stream_bits() const override { return d_layers.grid().stream_bits(split()); }

    std::vector<int> stream_bytes(std::vector<int> message_bytes) const override
    {
        int common = 0;
        for (int& own : message_bytes) {
            const int part = common_bytes(own, split().common_share);
            common += part;
            own -= part;
        }
        message_bytes.insert(message_bytes.begin(), common);
        return message_bytes;
    }

    std::vector<int> rate_numerators(int chosen) const override
    {
        std::vector<int> rates = Signal::rate_numerators(chosen);
        rates[0] = FrameChoice::numerator_of(split().common_rate);
        return rates;
    }

    Bytes to_streams(Bytes messages, std::span<const int> sizes) const override
    {
        return split_messages(messages, sizes, split().common_share);
    }

    Bytes to_messages(Bytes streams, std::span<const int> sizes) const override
    {
        return merge_messages(streams, sizes, split().common_share);
    }

    bool reaches(int user) const override { return !split().precoded || user == d_user; }

    int sounded_ports() const override { return d_sounded_ports; }
    std::shared_ptr<const Signal> weighted(std::span<const Sample> weights) const override
    {
        return std::make_shared<SplitSignal>(d_layers, Samples(weights.begin(), weights.end()),
                                             d_options, d_user, d_sounded_ports);
    }

    void map(int /*transmitter*/, std::span<const std::uint8_t> bits,
             std::span<Sample> cells) const override
    {
        d_layers.map(bits, d_weights, cells);
    }

    float soft_map(int /*transmitter*/, std::span<const float> llr, std::span<const Sample> gains,
                   std::span<Sample> cells) const override
    {
        return d_layers.soft_map(llr, gains, cells);
    }

    bool passes_for_noise() const override { return true; }

    std::unique_ptr<Detector> detector() const override
    {
        return make_rsma_detector(d_layers, d_options, d_user);
    }

    const SignalMap& cell_map() const override
    {
        refuse("access is rsma, whose two layers this stage cannot separate; use the iterative "
               "receiver, or the RSMA combiner and splitter");
    }

private:
    const RateSplit& split() const { return d_layers.rate_split(); }

    RsmaSignal d_layers;
    Samples d_weights;
    DetectorOptions d_options;
    int d_user;
    int d_sounded_ports;
};

class RateSplitting final : public Access
{
public:
    RateSplitting(const LinkSettings& settings, int users)
        : Access(users, {rsma_pilot(settings)}, 1),
          d_grid(std::make_shared<RsmaGrid>(layouts()[0], users)),
          d_plan(plan_rate_split(*d_grid, settings)),
          d_options(detector_options(settings)),
          d_user(checked("user", settings.user, 0, users - 1)),
          d_port(checked("port", settings.port, 0, ports() - 1)),
          d_sounding_interval(
              static_cast<int>(number_of(settings, "sounding_interval").value_or(0))),
          d_precoders(settings.precoders)
    {
        if (d_sounding_interval > 0) {
            checked("ports, for a sounding,", ports(), 2, most_sounded());
        }
    }

    const RsmaPlan& plan() const { return d_plan; }
    RsmaSignal planned_layers() const { return {d_grid, d_plan.split}; }

    int ports() const override { return count_of(d_plan.precoders[0]); }

    Samples port_weights() const override
    {
        // One antenna has nothing to steer.
        Samples weights(1 + users(), 1.0F);
        for (std::size_t stream = 0; stream < weights.size() && ports() > 1; ++stream) {
            weights[stream] = Sample(d_plan.precoders[stream][d_port]);
        }
        return weights;
    }

    Samples steer(const Matrix& port_channel) const override
    {
        const auto* kind = std::get_if<std::string>(&d_precoders);
        if (ports() == 1 || kind == nullptr) {
            refuse("this link cannot be steered; that needs several ports, and precoders that are "
                   "given by the name of a method and not as weights");
        }
        const Matrix precoders = design_precoders(port_channel, *kind);
        Samples weights;
        for (int port = 0; port < ports(); ++port) {
            for (const auto& precoder : precoders) {
                weights.emplace_back(precoder[port]);
            }
        }
        return weights;
    }

    FrameChoice with_sounding(FrameChoice choice, int sequence) const override
    {
        if (d_sounding_interval > 0 && sequence % d_sounding_interval == 0) {
            choice.fields[0] |= (ports() - 1) << sounding_shift;
        }
        return choice;
    }

    FrameChoice choice() const override { return choice_of(d_plan.split); }

    // Frames seldom differ from the one before, so the last signal is kept.
    std::shared_ptr<const Signal> signal(const FrameChoice& choice) const override
    {
        const auto split = split_of(choice);
        const int field = choice.fields[0] >> sounding_shift;
        const int sounded = field > 0 ? field + 1 : 0;
        if (sounded > most_sounded()) {
            return nullptr;
        }
        const std::scoped_lock lock(d_mutex);
        if (split && choice != d_last_choice) {
            d_last_signal = std::make_shared<SplitSignal>(
                RsmaSignal(d_grid, *split), port_weights(), d_options, d_user, sounded);
            d_last_choice = choice;
        }
        return split ? d_last_signal : nullptr;
    }

    DetectorUse detector_use() const override
    {
        if (d_options.receiver == "sic-free" || d_options.receiver == "sic") {
            return {d_options.receiver, d_options.receiver == "sic" ? "iterations" : ""};
        }
        return {"joint", "iterations damping"};
    }

    std::string warning() const override { return d_plan.warning; }

private:
    // Each port's echoes need a stretch of the symbol to themselves.
    int most_sounded() const
    {
        return std::min(max_sounded_ports, d_grid->n() / layouts()[0]->taps());
    }

    std::shared_ptr<const RsmaGrid> d_grid;
    RsmaPlan d_plan;
    DetectorOptions d_options;
    int d_user;
    int d_port;
    int d_sounding_interval;
    std::variant<std::string, Matrix> d_precoders;

    mutable std::mutex d_mutex;
    mutable FrameChoice d_last_choice;
    mutable std::shared_ptr<const Signal> d_last_signal;
};

std::shared_ptr<const Access> make_rsma(const LinkSettings& settings)
{
    if (settings.own_detector) {
        refuse_choice("the receiver for this access", settings.receiver, rsma_detector_names());
    }
    const int users = settings.port_channel.empty() ? 2 : count_of(settings.port_channel);
    return std::make_shared<RateSplitting>(settings, settings.users.value_or(users));
}

// The planner picks the rates below this ceiling.
} // namespace

Scheme rsma_scheme()
{
    return {.name = "rsma",
            .label = "Rate splitting",
            .help = "The choice rsma is rate splitting",
            .make = make_rsma,
            .reads = "modulation user port",
            .capacity_gap_db = 1.0,
            .set_defaults = [](LinkSettings& settings) { settings.code_rate = max_code_rate; },
            .own_detectors = rsma_detector_names,
            .has_layers = true};
}

std::optional<RsmaPlan> rsma_plan_of(const Access& access)
{
    const auto* rsma = dynamic_cast<const RateSplitting*>(&access);
    return rsma != nullptr ? std::optional(rsma->plan()) : std::nullopt;
}

RsmaSignal planned_signal(const Access& access, std::string_view name)
{
    const auto* rsma = dynamic_cast<const RateSplitting*>(&access);
    if (rsma == nullptr) {
        refuse("access is ", name, "; it must be rsma");
    }
    return rsma->planned_layers();
}

} // namespace gr::ngma
