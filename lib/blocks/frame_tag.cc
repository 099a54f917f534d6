// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_tag.h"

#include <algorithm>

namespace gr::ngma {

const pmt::pmt_t& frame_key()
{
    static const pmt::pmt_t key = pmt::intern("frame");
    return key;
}

pmt::pmt_t describe_frame(const FrameFormat& format)
{
    const Bytes header = format.header().to_bytes();
    return with_entry(pmt::make_dict(), "header", pmt::init_u8vector(header.size(), header));
}

std::optional<FrameFormat> format_in(const pmt::pmt_t& description, const LinkConfig& config)
{
    const pmt::pmt_t header = entry_in(description, "header");
    if (!pmt::is_u8vector(header)) {
        return std::nullopt;
    }
    return FrameFormat::parse(config, pmt::u8vector_elements(header));
}

void drop_repeats(std::vector<gr::tag_t>& tags)
{
    std::vector<gr::tag_t> kept;
    for (const gr::tag_t& tag : tags) {
        const bool is_frame = pmt::eq(tag.key, frame_key());
        const auto twin = std::ranges::find_if(kept, [&](const gr::tag_t& other) {
            return other.offset == tag.offset && pmt::eq(other.key, tag.key) &&
                   (is_frame
                        ? pmt::equal(entry_in(other.value, "header"), entry_in(tag.value, "header"))
                        : pmt::equal(other.value, tag.value));
        });
        if (twin == kept.end()) {
            kept.push_back(tag);
            continue;
        }
        // One input's copy may have come through a stage that added what it measured.
        for (pmt::pmt_t rest = tag.value; is_frame && pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const pmt::pmt_t item = pmt::car(rest);
            if (pmt::is_pair(item) && pmt::is_symbol(pmt::car(item)) && pmt::is_pair(twin->value) &&
                pmt::is_null(
                    entry_in(twin->value, pmt::symbol_to_string(pmt::car(item)).c_str()))) {
                twin->value = pmt::acons(pmt::car(item), pmt::cdr(item), twin->value);
            }
        }
    }
    tags = std::move(kept);
}

pmt::pmt_t with_measurements(const pmt::pmt_t& description, std::span<const Measurement> measured)
{
    const auto entry = [&](double Measurement::* field) {
        std::vector<double> values(measured.size());
        std::ranges::transform(measured, values.begin(), field);
        return values.size() == 1 ? pmt::from_double(values[0])
                                  : pmt::init_f64vector(values.size(), values);
    };
    return with_entry(with_entry(description, "snr_db", entry(&Measurement::snr_db)), "cfo_hz",
                      entry(&Measurement::cfo_hz));
}

std::vector<Measurement> measurements_in(const pmt::pmt_t& description)
{
    const auto values = [&](const char* key) {
        const pmt::pmt_t entry = entry_in(description, key);
        return pmt::is_f64vector(entry) ? pmt::f64vector_elements(entry)
                                        : std::vector{number_of(entry).value_or(unmeasured)};
    };
    const auto snr_db = values("snr_db");
    const auto cfo_hz = values("cfo_hz");
    std::vector<Measurement> measured(std::min(snr_db.size(), cfo_hz.size()));
    for (std::size_t i = 0; i < measured.size(); ++i) {
        measured[i] = {snr_db[i], cfo_hz[i]};
    }
    return measured;
}

namespace {

pmt::pmt_t with_reading(const pmt::pmt_t& dictionary, const Reading& reading)
{
    const pmt::pmt_t own = with_entry(dictionary, "cfo_hz", pmt::mp(reading.cfo_hz));
    const auto& damage = reading.damage;
    return damage.empty() ? own
                          : with_entry(own, "damage", pmt::init_f32vector(damage.size(), damage));
}

Reading reading_in(const pmt::pmt_t& dictionary, const FrameFormat& format, Samples samples)
{
    const pmt::pmt_t entry = entry_in(dictionary, "damage");
    auto shares = pmt::is_f32vector(entry) ? pmt::f32vector_elements(entry) : std::vector<float>();
    const bool fits = std::ssize(shares) == format.symbols() &&
                      std::ranges::all_of(shares, [](float own) { return own >= 0 && own <= 1; });
    return {std::move(samples), fits ? shares : std::vector<float>(),
            number_of(entry_in(dictionary, "cfo_hz")).value_or(0)};
}

} // namespace

pmt::pmt_t with_readings(const pmt::pmt_t& description, std::span<const Reading> readings)
{
    pmt::pmt_t first = with_reading(description, readings[0]);
    if (readings.size() == 1) {
        return first;
    }
    const Samples& samples = readings[1].samples;
    return with_entry(first, "second_reading",
                      with_entry(with_reading(pmt::make_dict(), readings[1]), "samples",
                                 pmt::init_c32vector(samples.size(), samples)));
}

std::vector<Reading> readings_in(const pmt::pmt_t& description, const FrameFormat& format,
                                 Samples samples)
{
    std::vector<Reading> readings;
    readings.push_back(reading_in(description, format, std::move(samples)));
    const pmt::pmt_t second = entry_in(description, "second_reading");
    if (const pmt::pmt_t own = entry_in(second, "samples");
        pmt::is_c32vector(own) && pmt::length(own) == readings[0].samples.size()) {
        readings.push_back(reading_in(second, format, pmt::c32vector_elements(own)));
    }
    return readings;
}

Samples weights_in(const pmt::pmt_t& description, const LinkConfig& config)
{
    const pmt::pmt_t entry = entry_in(description, "weights");
    const std::size_t streams = config.access().port_weights().size();
    if (!pmt::is_c32vector(entry) || pmt::length(entry) != config.ports() * streams) {
        return {};
    }
    const Samples all = pmt::c32vector_elements(entry);
    const auto own = nth(std::span(all), config.settings().port, streams);
    return {own.begin(), own.end()};
}

// pmt::dict_ref throws on some pairs that pmt::is_dict accepts, so walk the list here.
pmt::pmt_t entry_in(const pmt::pmt_t& dictionary, const char* key)
{
    const pmt::pmt_t wanted = pmt::intern(key);
    for (pmt::pmt_t rest = dictionary; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t item = pmt::car(rest);
        if (pmt::is_pair(item) && pmt::eq(pmt::car(item), wanted)) {
            return pmt::cdr(item);
        }
    }
    return pmt::PMT_NIL;
}

std::optional<double> number_of(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value)) {
        return static_cast<double>(pmt::to_uint64(value));
    }
    if (pmt::is_integer(value) || pmt::is_real(value)) {
        return pmt::to_double(value);
    }
    return std::nullopt;
}

pmt::pmt_t with_entry(const pmt::pmt_t& dictionary, const char* key, const pmt::pmt_t& value)
{
    return pmt::dict_add(dictionary, pmt::intern(key), value);
}

} // namespace gr::ngma
