// SPDX-License-Identifier: GPL-3.0-or-later
// An ALSA plug-in that stands in for a hw: device: a card of one channel that runs at 44100 S/s,
// whatever it is asked for. It plays into, or records from, the 16-bit `file` of its configuration.

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace {

struct Card {
    snd_pcm_ioplug_t plug{};
    std::string path;
    std::fstream file;
};

Card& card_of(snd_pcm_ioplug_t* plug) { return *static_cast<Card*>(plug->private_data); }

bool plays(const snd_pcm_ioplug_t* plug) { return plug->stream == SND_PCM_STREAM_PLAYBACK; }

// It never makes anyone wait: all is played at once, and a period is always there to be recorded.
snd_pcm_sframes_t pointer(snd_pcm_ioplug_t* plug)
{
    return plug->appl_ptr + (plays(plug) ? 0 : plug->period_size);
}

snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* plug, const snd_pcm_channel_area_t* areas,
                           snd_pcm_uframes_t offset, snd_pcm_uframes_t frames)
{
    Card& card = card_of(plug);
    if (!card.file.is_open()) {
        card.file.open(card.path, std::ios::binary | (plays(plug) ? std::ios::out : std::ios::in));
    }
    char* bytes = static_cast<char*>(areas->addr) + 2 * offset;
    if (plays(plug)) {
        card.file.write(bytes, 2 * frames).flush();
    } else {
        std::fill_n(bytes, 2 * frames, 0);
        card.file.read(bytes, 2 * frames);
    }
    return frames;
}

const snd_pcm_ioplug_callback_t callbacks = [] {
    snd_pcm_ioplug_callback_t own{};
    own.start = own.stop = [](snd_pcm_ioplug_t*) { return 0; };
    own.pointer = pointer;
    own.transfer = transfer;
    own.close = [](snd_pcm_ioplug_t* plug) {
        close(plug->poll_fd);
        delete &card_of(plug);
        return 0;
    };
    return own;
}();

} // namespace

extern "C" {

SND_PCM_PLUGIN_DEFINE_FUNC(virtual_card)
{
    static_cast<void>(root);
    snd_config_t* entry = nullptr;
    const char* path = nullptr;
    if (snd_config_search(conf, "file", &entry) < 0 || snd_config_get_string(entry, &path) < 0) {
        return -EINVAL;
    }
    auto* card = new Card;
    card->path = path;
    snd_pcm_ioplug_t& plug = card->plug;
    plug.version = SND_PCM_IOPLUG_VERSION;
    plug.name = "virtual card";
    plug.flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
    plug.poll_fd = open("/dev/null", O_RDWR);
    plug.poll_events = POLLIN | POLLOUT;
    plug.callback = &callbacks;
    plug.private_data = card;
    if (const int error = snd_pcm_ioplug_create(&plug, name, stream, mode); error < 0) {
        return error;
    }
    const std::array<unsigned, 1> access{SND_PCM_ACCESS_RW_INTERLEAVED};
    const std::array<unsigned, 1> format{SND_PCM_FORMAT_S16_LE};
    snd_pcm_ioplug_set_param_list(&plug, SND_PCM_IOPLUG_HW_ACCESS, 1, access.data());
    snd_pcm_ioplug_set_param_list(&plug, SND_PCM_IOPLUG_HW_FORMAT, 1, format.data());
    snd_pcm_ioplug_set_param_minmax(&plug, SND_PCM_IOPLUG_HW_CHANNELS, 1, 1);
    snd_pcm_ioplug_set_param_minmax(&plug, SND_PCM_IOPLUG_HW_RATE, 44100, 44100);
    snd_pcm_ioplug_set_param_minmax(&plug, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 16);
    snd_pcm_ioplug_set_param_minmax(&plug, SND_PCM_IOPLUG_HW_PERIODS, 2, 64);
    *pcmp = plug.pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(virtual_card)
}
