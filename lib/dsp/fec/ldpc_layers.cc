// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fec/ldpc_layers.h"

#include "dsp/support/simd_targets.h"
#include "dsp/support/soft_bits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fec/ldpc_layers.cc"
#include <hwy/foreach_target.h>

#include "dsp/fec/check_rules-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

//! Each lane is one of a row's Z checks. A column's Z posteriors are stored as the last row that
//! used them saw them, and one vector of the first ones follows, so a load may run over the end.
template <typename Rule>
class LayeredDecoder
{
    using Llr = typename Rule::Llr;
    using Tag = LlrTag<Llr>;
    using Llrs = hn::Vec<Tag>;
    static constexpr int width = static_cast<int>(hn::MaxLanes(Tag()));

public:
    LayeredDecoder(const LdpcJob& job, LdpcBuffers<Llr>& buffers)
        : d_job(job),
          d_code(job.code),
          d_lifting(d_code.lifting()),
          d_vectors(divide_up(d_lifting, width)),
          d_column_size(std::ptrdiff_t{d_vectors + 1} * width),
          d_posteriors(aligned(buffers.posteriors, d_code.columns() * d_column_size)),
          d_messages(aligned(buffers.check_messages, d_code.edge_count() * d_column_size)),
          d_inputs(aligned(buffers.row_inputs, LdpcCode::max_row_degree * d_column_size))
    {
        std::fill_n(d_messages, d_code.edge_count() * d_vectors * width, 0);
    }

    LdpcOutcome run()
    {
        load_word();
        LdpcOutcome outcome{false, 0};
        while (outcome.iterations < d_job.iterations && !outcome.converged) {
            Llr* messages = d_messages;
            for (int row = 0; row < d_code.rows(); ++row) {
                const auto edges = d_code.row(row);
                update_row(edges, messages);
                messages += edges.size() * d_vectors * width;
            }
            if (++outcome.iterations == d_job.iterations || d_job.early_stop) {
                outcome.converged = checks_hold();
            }
        }
        store_word();
        return outcome;
    }

private:
    static Llr* aligned(std::vector<Llr>& buffer, std::size_t size)
    {
        buffer.resize(std::max(buffer.size(), size + width));
        const auto address = reinterpret_cast<std::uintptr_t>(buffer.data());
        return buffer.data() + (0 - address / sizeof(Llr)) % width;
    }

    Llr* column(int index) const { return d_posteriors + index * d_column_size; }

    //! Where the first bit of this edge is stored in its column.
    int start_of(LdpcCode::Edge edge) const
    {
        const int ahead = edge.shift - d_rotations[edge.column];
        return ahead < 0 ? ahead + d_lifting : ahead;
    }

    static HWY_INLINE void repeat_start(Llr* stored, int lifting)
    {
        hn::StoreU(hn::LoadU(Tag(), stored), Tag(), stored + lifting);
    }

    void load_word()
    {
        constexpr auto limit = static_cast<float>(Rule::most_channel);
        const float scale = d_job.scale * Rule::one;
        const int lifting = d_lifting;
        for (int index = 0; index < d_code.columns(); ++index) {
            Llr* __restrict stored = column(index);
            const float* __restrict values = nth(d_job.word, index, lifting).data();
            for (int i = 0; i < lifting; ++i) {
                const float scaled = std::min(std::max(values[i] * scale, -limit), limit);
                stored[i] = static_cast<Llr>(scaled + std::copysign(0.5F, scaled));
            }
            if (index < d_code.info_columns()) {
                const int data_bits = std::clamp(d_code.k() - index * lifting, 0, lifting);
                std::fill(stored + data_bits, stored + lifting, Rule::filler);
            }
            repeat_start(stored, lifting);
        }
    }

    void store_word() const
    {
        const auto to_float = [unit = 1 / (d_job.scale * Rule::one)](Llr value)
                                  HWY_ATTR { return static_cast<float>(value) * unit; };
        for (int index = 0; index < d_code.columns(); ++index) {
            const Llr* stored = column(index);
            float* values = nth(d_job.word, index, d_lifting).data();
            const int before_wrap = d_lifting - d_rotations[index];
            for (int i = 0; i < before_wrap; ++i) {
                values[d_lifting - before_wrap + i] = to_float(stored[i]);
            }
            for (int i = before_wrap, end = d_lifting; i < end; ++i) {
                values[i - before_wrap] = to_float(stored[i]);
            }
        }
    }

    // The members are copied, since the compiler must assume that a store of bytes changes them.
    void update_row(std::span<const LdpcCode::Edge> edges, Llr* messages)
    {
        const int degree = count_of(edges);
        const int lifting = d_lifting;
        const int vectors = d_vectors;
        Llr* const inputs = d_inputs;
        const std::ptrdiff_t stride = std::ptrdiff_t{degree} * width;
        std::array<Llr*, LdpcCode::max_row_degree> columns;
        for (int e = 0; e < degree; ++e) {
            const Llr* stored = columns[e] = column(edges[e].column);
            int from = start_of(edges[e]);
            for (std::ptrdiff_t at = std::ptrdiff_t{e} * width; at < vectors * stride;
                 at += stride) {
                hn::Store(hn::SaturatedSub(hn::LoadU(Tag(), stored + from),
                                           hn::Load(Tag(), messages + at)),
                          Tag(), inputs + at);
                from += from + width < lifting ? width : width - lifting;
            }
            d_rotations[edges[e].column] = edges[e].shift;
        }
        int v = 0;
        // Each vector's steps wait for each other, so several vectors go together.
        for (; v + 3 <= vectors && vectors - v != 4; v += 3) {
            update_checks<3>(degree, inputs + v * stride, messages + v * stride, columns.data(),
                             v * width);
        }
        for (; v + 2 <= vectors; v += 2) {
            update_checks<2>(degree, inputs + v * stride, messages + v * stride, columns.data(),
                             v * width);
        }
        if (v < vectors) {
            update_checks<1>(degree, inputs + v * stride, messages + v * stride, columns.data(),
                             v * width);
        }
        for (int e = 0; e < degree; ++e) {
            repeat_start(columns[e], lifting);
        }
    }

    // The least reliable input gets the exact message from the rest. All others share the message
    // from every input (Jones et al.'s approximate min*).
    template <int Count>
    static HWY_INLINE void update_checks(int degree, const Llr* inputs, Llr* messages,
                                         Llr* const* columns, int start)
    {
        const std::ptrdiff_t stride = std::ptrdiff_t{degree} * width;
        Llrs signs[Count];
        Llrs weakest[Count];
        Llrs rest[Count];
        Llrs all[Count];
        for (int v = 0; v < Count; ++v) {
            signs[v] = hn::Zero(Tag());
            weakest[v] = rest[v] = constant<Llr>(Rule::most_message);
        }
        for (std::ptrdiff_t e = 0; e < degree; ++e) {
            for (int v = 0; v < Count; ++v) {
                const Llrs input = hn::Load(Tag(), inputs + v * stride + e * width);
                signs[v] = hn::Xor(signs[v], input);
                Rule::take(hn::Abs(input), weakest[v], rest[v]);
            }
        }
        for (int v = 0; v < Count; ++v) {
            all[v] = Rule::finish(weakest[v], rest[v]);
        }
        for (std::ptrdiff_t e = 0; e < degree; ++e) {
            Llr* const stored = columns[e] + start;
            for (int v = 0; v < Count; ++v) {
                const Llrs input = hn::Load(Tag(), inputs + v * stride + e * width);
                const Llrs size =
                    hn::IfThenElse(hn::Eq(hn::Abs(input), weakest[v]), rest[v], all[v]);
                const Llrs flip = hn::BroadcastSignBit(hn::Xor(signs[v], input));
                const Llrs message = hn::Xor(size, flip) - flip;
                hn::Store(message, Tag(), messages + v * stride + e * width);
                hn::Store(hn::SaturatedAdd(input, message), Tag(), stored + v * width);
            }
        }
    }

    bool checks_hold() const
    {
        for (int row = 0; row < d_code.rows(); ++row) {
            const auto edges = d_code.row(row);
            for (int start = 0; start < d_lifting; start += width) {
                Llrs signs = hn::Zero(Tag());
                for (const auto edge : edges) {
                    const int at = start_of(edge) + start;
                    signs = hn::Xor(signs,
                                    hn::LoadU(Tag(), column(edge.column) +
                                                         (at < d_lifting ? at : at - d_lifting)));
                }
                const auto in_row = hn::FirstN(Tag(), std::min(d_lifting - start, width));
                if (!hn::AllFalse(Tag(), hn::And(hn::Lt(signs, hn::Zero(Tag())), in_row))) {
                    return false;
                }
            }
        }
        return true;
    }

    const LdpcJob& d_job;
    const LdpcCode& d_code;
    int d_lifting;
    int d_vectors; // In a column.
    std::ptrdiff_t d_column_size;
    Llr* d_posteriors;
    Llr* d_messages;                                      // [row][vector][edge][lane]
    Llr* d_inputs;                                        // Of one row, likewise.
    std::array<int, LdpcCode::max_columns> d_rotations{}; // Each stored column starts at this bit.
};

LdpcOutcome run_layers_kernel(const LdpcJob& job, LdpcScratch& scratch)
{
    if (job.rule == CheckRule::eight_bit) {
        return LayeredDecoder<EightBitRule>(job, scratch.narrow).run();
    }
    return job.rule == CheckRule::min_sum ? LayeredDecoder<MinSumRule>(job, scratch.wide).run()
                                          : LayeredDecoder<SumProductRule>(job, scratch.wide).run();
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(run_layers_kernel);

LdpcOutcome run_ldpc_layers(const LdpcJob& job, LdpcScratch& scratch)
{
    return HWY_DYNAMIC_DISPATCH(run_layers_kernel)(job, scratch);
}

} // namespace gr::ngma
#endif
