// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/stage.h>

// A link's pilots, estimator and detector on plain streams of symbols, without frames. Data is at
// the scale of the QAM mapper or the SCMA encoder. Taps are a vector of channel_taps per sample.
namespace gr::ngma {

//! Data in; whole symbols of cells out, with pilot and guard, at unit power.
class pilot_inserter : public stage
{
public:
    using sptr = std::shared_ptr<pilot_inserter>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! Whole symbols of cells and their variances in; the data and its variances out.
class data_extractor : public stage
{
public:
    using sptr = std::shared_ptr<data_extractor>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! Samples in, `symbols` at a time; the same without the pilot, their taps and their noise out.
class symbol_estimator : public stage
{
public:
    using sptr = std::shared_ptr<symbol_estimator>;
    static sptr make(const LinkConfig& config, int symbols);

protected:
    using stage::stage;
};

//! Samples and their taps in; the samples without the pilot's echoes out.
class pilot_canceller : public stage
{
public:
    using sptr = std::shared_ptr<pilot_canceller>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! Samples without the pilot, their taps and their noise in; each user's LLRs out.
class symbol_detector : public stage
{
public:
    using sptr = std::shared_ptr<symbol_detector>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

} // namespace gr::ngma
