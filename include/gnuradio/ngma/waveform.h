// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <memory>
#include <string>
#include <string_view>

namespace gr::ngma {

class Fft;

//! An invertible transform from `size` cells to time samples, with a prefix. All but GFDM are
//! unitary. Waveforms are immutable, so blocks and threads may share one.
class Waveform
{
public:
    static constexpr int max_size = 65536;

    virtual ~Waveform();
    Waveform(const Waveform&) = delete;
    Waveform& operator=(const Waveform&) = delete;

    int size() const { return d_size; }
    int prefix() const { return d_prefix; }
    int symbol_length() const { return d_prefix + d_size; }

    //! Whole symbols: size() cells give symbol_length() samples.
    virtual void modulate(std::span<const Sample> cells, std::span<Sample> samples) const;
    virtual void demodulate(std::span<const Sample> samples, std::span<Sample> cells) const;

    //! One symbol without its prefix. Input and output may be the same array.
    virtual void to_time(const Sample* cells, Sample* samples) const = 0;
    virtual void to_cells(const Sample* samples, Sample* cells) const = 0;

    //! The adjoint of to_time(): the matched filter.
    virtual void match(const Sample* samples, Sample* cells) const { to_cells(samples, cells); }

    //! s[-k] / s[size - k], for k from 1 to prefix().
    Sample prefix_phase(int k) const { return d_prefix_phases[d_prefix - k]; }

    //! Cell m lives on the samples t = m modulo this: 1 if every cell spans the whole symbol.
    virtual int comb_period() const { return 1; }

    //! Whether each cell stays on one frequency, and so fades on its own.
    virtual bool has_subcarriers() const = 0;

protected:
    //! The prefix is chirp-periodic with rate c1, and so cyclic for c1 = 0.
    Waveform(int size, int prefix, double c1);

private:
    int d_size;
    int d_prefix;
    Samples d_prefix_phases;
};

//! s[t] = n^-1/2 sum_m x[m] exp(j 2 pi (c1 t^2 + c2 m^2 + t m / n)).
class Afdm : public Waveform
{
public:
    Afdm(int n, int prefix, double c1, double c2);
    ~Afdm() override;

    //! Orthogonal chirp division multiplexing: c1 = c2 = 1 / (2 n).
    static std::shared_ptr<Afdm> ocdm(int n, int prefix);

    double c1() const { return d_c1; }
    double c2() const { return d_c2; }

    void to_time(const Sample* cells, Sample* samples) const override;
    void to_cells(const Sample* samples, Sample* cells) const override;
    bool has_subcarriers() const override;

private:
    double d_c1;
    double d_c2;
    Samples d_time_chirp;
    Samples d_cell_chirp;
    std::unique_ptr<const Fft> d_fft;
};

//! AFDM without chirps. Cell 0 is the carrier, and the upper half the negative frequencies.
class Ofdm : public Afdm
{
public:
    Ofdm(int n, int prefix) : Afdm(n, prefix, 0.0, 0.0) {}
};

//! s = (F^H kron I) x with the delay index fastest, and one cyclic prefix for the whole grid.
class Otfs : public Waveform
{
public:
    Otfs(int delay_bins, int doppler_bins, int prefix);
    ~Otfs() override;

    int delay_bins() const { return d_delay_bins; }
    int doppler_bins() const { return size() / d_delay_bins; }

    void to_time(const Sample* cells, Sample* samples) const override;
    void to_cells(const Sample* samples, Sample* cells) const override;
    int comb_period() const override { return d_delay_bins; }
    bool has_subcarriers() const override { return d_delay_bins == 1; }

private:
    int d_delay_bins;
    std::unique_ptr<const Fft> d_fft;
};

//! Cell m K + k rides the unit-energy prototype, shifted by m K samples and k / K cycles per
//! sample.
class Gfdm : public Waveform
{
public:
    //! \param prototype "rc" or "rrc": the raised cosine or its root, sampled over the block
    Gfdm(int subcarriers, int subsymbols, double rolloff, int prefix, std::string_view prototype);
    ~Gfdm() override;

    int subcarriers() const { return d_subcarriers; }
    int subsymbols() const { return size() / d_subcarriers; }
    double rolloff() const { return d_rolloff; }
    const std::string& prototype_name() const { return d_prototype_name; }
    const Samples& prototype() const { return d_prototype; }
    //! The pulse whose matched filter is to_cells().
    Samples dual_prototype() const;

    void to_time(const Sample* cells, Sample* samples) const override;
    void to_cells(const Sample* samples, Sample* cells) const override;
    void match(const Sample* samples, Sample* cells) const override;
    bool has_subcarriers() const override { return true; }

private:
    void filter(const Sample* in, const Samples& window, Sample* out) const;
    void analyse(const Sample* samples, const Samples& window, Sample* cells) const;

    int d_subcarriers;
    double d_rolloff;
    std::string d_prototype_name;
    Samples d_prototype;
    Samples d_shaping;
    Samples d_matching;
    Samples d_inverting;
    std::unique_ptr<const Fft> d_across_subcarriers;
    std::unique_ptr<const Fft> d_across_subsymbols;
};

//! Waveform parameters that keep the echoes of a pilot apart.
struct WaveformPlan {
    double c1;
    double c2;
    int prefix;
    int guard;        //!< Empty cells on each side of an AFDM pilot.
    int channel_taps; //!< Delays that the prefix and guard cover, in symbol periods.
    int doppler_bins; //!< Cells that each tap's Doppler spread may fill.
};

//! \param max_delay_s the delay of the last path after the first
//! \param pulse_taps  taps that the pulse shape adds around the paths
//! \param waveform    "afdm", "ofdm" or "otfs". "any" suits all three, unless n rules out OTFS
WaveformPlan plan_waveform(int n, double symbol_rate_hz, double max_delay_s, double max_doppler_hz,
                           int pulse_taps, std::string_view waveform = "any");

} // namespace gr::ngma
