// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/codebook.h>
#include <gnuradio/ngma/stage.h>
#include <gnuradio/ngma/waveform.h>

#include <optional>

// Blocks that work symbol by symbol, on plain streams or on frames. Bits are unpacked,
// and LLRs are ln P(0) / P(1).
namespace gr::ngma {

//! n cells in, prefix + n samples out.
class modulator : public stage
{
public:
    using sptr = std::shared_ptr<modulator>;
    static sptr make(const std::shared_ptr<const Waveform>& waveform);

protected:
    using stage::stage;
};

//! prefix + n samples in, n cells out.
class demodulator : public stage
{
public:
    using sptr = std::shared_ptr<demodulator>;
    static sptr make(const std::shared_ptr<const Waveform>& waveform);

protected:
    using stage::stage;
};

//! Samples, a vector of `taps` for each and their noise variance in; cells and variances out.
class equalizer : public stage
{
public:
    using sptr = std::shared_ptr<equalizer>;
    static sptr make(const std::shared_ptr<const Waveform>& waveform, int taps,
                     const std::string& method);

protected:
    using stage::stage;
};

//! Bits in, symbols out.
class qam_mapper : public stage
{
public:
    using sptr = std::shared_ptr<qam_mapper>;
    static sptr make(const std::string& modulation);

protected:
    using stage::stage;
};

//! Symbols and their noise variances in, LLRs out.
class qam_demapper : public stage
{
public:
    using sptr = std::shared_ptr<qam_demapper>;
    static sptr make(const std::string& modulation);

protected:
    using stage::stage;
};

//! Every user's bits in, or only those of `user`; the sum of their codewords out, n cells at a
//! time.
class scma_encoder : public stage
{
public:
    using sptr = std::shared_ptr<scma_encoder>;
    static sptr make(const Codebook& codebook, int n, const std::string& allocation,
                     std::optional<int> user);

protected:
    using stage::stage;
};

//! Cells in; the same out, with the imaginary parts `delay` cells later, cyclically within n.
class quadrature_delay : public stage
{
public:
    using sptr = std::shared_ptr<quadrature_delay>;
    static sptr make(int n, int delay);

protected:
    using stage::stage;
};

//! Undoes that. Cells and variances in; cells and the variances behind each of their parts out.
class quadrature_realigner : public stage
{
public:
    using sptr = std::shared_ptr<quadrature_realigner>;
    static sptr make(int n, int delay);

protected:
    using stage::stage;
};

//! Cells and their noise variances in, each user's LLRs out. With `separate_quadrature`, a third
//! input has the variances behind the imaginary parts.
class mpa_detector : public stage
{
public:
    using sptr = std::shared_ptr<mpa_detector>;
    static sptr make(const Codebook& codebook, int n, const std::string& allocation, int iterations,
                     const std::string& algorithm, bool separate_quadrature);

protected:
    using stage::stage;
};

} // namespace gr::ngma
