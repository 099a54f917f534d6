// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/precoders.h"

#include "dsp/settings/setting.h"
#include "dsp/support/checks.h"
#include "dsp/support/dense.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

using Complex = std::complex<double>;
using Row = std::vector<Complex>;

constexpr int max_ports = 64;

double squared_norm(const Row& row)
{
    return std::transform_reduce(row.begin(), row.end(), 0.0, std::plus(),
                                 [](Complex value) { return std::norm(value); });
}

Row scaled(Row row, double energy)
{
    for (Complex& value : row) {
        value /= std::sqrt(energy);
    }
    return row;
}

Row unit(const Row& row) { return scaled(row, squared_norm(row)); }

int checked_ports(std::string_view name, const Matrix& rows)
{
    checked(text("the number of rows of ", name), rows.size(), 1, max_ports + 1);
    for (const Row& row : rows) {
        check_size(text("a row of ", name), row.size(), rows[0].size());
        checked(text("the energy of a row of ", name), squared_norm(row), 1e-30, 1e30);
    }
    return checked("the number of ports", count_of(rows[0]), 1, max_ports);
}

// Every user decodes the common stream, so the beam keeps turning towards the weakest.
Row multicast_beam(const Matrix& channel, const Matrix& matched)
{
    Row beam = matched[0];
    Row best = beam;
    double best_gain = -1;
    for (int step = 0; step < 200; ++step) {
        const Row gains = stream_gains(beam, channel);
        const auto weakest =
            std::ranges::min_element(gains, {}, [](Complex gain) { return std::norm(gain); });
        if (std::norm(*weakest) > best_gain) {
            best_gain = std::norm(*weakest);
            best = beam;
        }
        const Complex turn = std::polar(2.0 / (step + 2), std::arg(*weakest));
        for (std::size_t port = 0; port < beam.size(); ++port) {
            beam[port] += turn * matched[weakest - gains.begin()][port];
        }
        beam = unit(beam);
    }
    return best;
}

} // namespace

Row stream_gains(std::span<const Complex> channel, const Matrix& precoders)
{
    Row gains;
    for (const Row& precoder : precoders) {
        gains.push_back(
            std::transform_reduce(channel.begin(), channel.end(), precoder.begin(), Complex()));
    }
    return gains;
}

Matrix design_precoders(const Matrix& channel, std::string_view kind)
{
    const int ports = checked_ports("port_channel", channel);
    Matrix beams;
    Row stacked;
    for (Row row : channel) {
        std::ranges::transform(row, row.begin(), [](Complex gain) { return std::conj(gain); });
        beams.push_back(unit(row));
        stacked.insert(stacked.end(), beams.back().begin(), beams.back().end());
    }
    const Row common = multicast_beam(channel, beams);
    if (choose("precoders", kind, std::array{"matched", "zero-forcing"}) == 1) {
        checked("the number of users, for zero forcing,", count_of(channel), 1, ports);
        const Row nulling = whiten(stacked, ports, 1e-9);
        for (std::size_t user = 0; user < beams.size(); ++user) {
            const auto own = nth(std::span(nulling), user, ports);
            beams[user] = unit({own.begin(), own.end()});
        }
    }
    beams.insert(beams.begin(), common);
    return beams;
}

Matrix unmeasured_channel(int users, int ports)
{
    Matrix rows(users, Row(ports));
    for (int user = 0; user < users; ++user) {
        rows[user][user % ports] = 1;
    }
    return rows;
}

Matrix link_precoders(const LinkSettings& settings, int users)
{
    const Matrix& channel = settings.port_channel;
    const auto wanted_ports = number_of(settings, "ports");
    const auto with_ports = [&](Matrix rows) {
        if (wanted_ports && *wanted_ports != count_of(rows[0])) {
            refuse("ports is ", *wanted_ports, "; it must be the length of a row, ",
                   rows[0].size());
        }
        return rows;
    };
    if (!channel.empty()) {
        check_size("port_channel, which has a row for each user,", channel.size(), users);
    }
    if (const auto* kind = std::get_if<std::string>(&settings.precoders)) {
        choose("precoders", *kind, std::array{"matched", "zero-forcing"});
        if (!channel.empty()) {
            return with_ports(design_precoders(channel, *kind));
        }
        const auto ports = static_cast<int>(wanted_ports.value_or(1));
        return ports == 1 ? Matrix(1 + users, Row{1})
                          : design_precoders(unmeasured_channel(users, ports), *kind);
    }
    Matrix rows = std::get<Matrix>(settings.precoders);
    check_size("precoders, which has a row for each stream,", rows.size(), 1 + users);
    const int ports = checked_ports("precoders", rows);
    if (!channel.empty()) {
        check_size("a row of precoders", ports, checked_ports("port_channel", channel));
    }
    const double energy =
        std::transform_reduce(rows.begin() + 1, rows.end(), 0.0, std::plus(), squared_norm);
    for (int user = 0; user < users; ++user) {
        rows[1 + user] = scaled(rows[1 + user], energy / users);
    }
    rows[0] = unit(rows[0]);
    return with_ports(rows);
}

} // namespace gr::ngma
