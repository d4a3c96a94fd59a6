// SPDX-License-Identifier: GPL-3.0-or-later
// What UHD sees: a device, the property tree through which multi_usrp sets it, and its discovery.
#include "usrp/b210_clock.h"
#include "usrp/streams.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/dboard_eeprom.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

namespace gr::diffmimo::usrp
{

namespace
{

using uhd::fs_path;
using uhd::meta_range_t;
using uhd::time_spec_t;
using uhd::usrp::subdev_spec_t;
using names = std::vector<std::string>;

constexpr double most_decimation = 4096;

std::string prefix(direction way) { return way == transmit ? "tx_" : "rx_"; }
fs_path board_path(int board) { return concat("/mboards/", board); }

fs_path front_end_path(int board, direction way, const std::string& name)
{
    return board_path(board) / "dboards/A" / (prefix(way) + "frontends") / name;
}

fs_path dsp_path(int board, direction way, size_t index)
{
    return board_path(board) / (prefix(way) + "dsps") / index;
}

class virtual_device : public uhd::device
{
public:
    explicit virtual_device(const device_options& options)
        : d_radio(std::make_shared<radio>(options)), d_product(options.product),
          d_boards(options.boards)
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("Virtual USRP");
        for (int board = 0; board < d_boards; ++board) {
            add_board(board_path(board),
                      options.master_clock_rate.value_or(d_product.master_clock_rate));
            add_direction(board, transmit);
            add_direction(board, receive);
        }
        if (d_product.has_b210_clock)
            add_b210_clock(!options.master_clock_rate);
        d_built = true;
        retune();
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        const std::lock_guard lock(d_opening);
        admit_stream(args, channels_of(d_tx_stream));
        auto stream = make_rx_stream(d_radio, args);
        d_rx_stream = stream;
        return stream;
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        const std::lock_guard lock(d_opening);
        admit_stream(args, channels_of(d_rx_stream));
        auto stream = make_tx_stream(d_radio, args);
        d_tx_stream = stream;
        return stream;
    }

    bool recv_async_msg(uhd::async_metadata_t& report, double timeout) override
    {
        return d_radio->next_report(report, timeout);
    }

private:
    int channels_on_board() const { return int(d_product.front_ends.size()) / d_boards; }

    template <class Streamer>
    static size_t channels_of(const std::weak_ptr<Streamer>& stream)
    {
        const auto open = stream.lock();
        return open ? open->get_num_channels() : 0;
    }

    size_t most_open_channels() const
    {
        return std::max({size_t{1}, channels_of(d_tx_stream), channels_of(d_rx_stream)});
    }

    /// A B210 learns how many channels it serves only now, and may change its clock for them.
    void admit_stream(const uhd::stream_args_t& args, size_t channels_other_way)
    {
        if (!d_product.has_b210_clock)
            return;
        const size_t channels = std::max<size_t>(1, args.channels.size());
        if (channels + channels_other_way == 3)
            throw uhd::runtime_error("a B210 cannot run two channels one way and one the other");
        choose_b210_clock(d_radio->with_clock(std::mem_fn(&sample_clock::rate)), channels);
        b210_clock::check(value_at<double>(board_path(0) / "tick_rate"), channels);
    }

    void choose_b210_clock(double rate, size_t channels)
    {
        if (!value_at<bool>(board_path(0) / "auto_tick_rate"))
            return;
        auto& tick_rate = _tree->access<double>(board_path(0) / "tick_rate");
        if (const double clock = b210_clock::automatic(rate, channels); clock != tick_rate.get())
            tick_rate.set(clock);
    }

    /// A new clock divides the rate anew, and wraps the digital shifts.
    void add_b210_clock(bool automatic)
    {
        _tree->create<bool>(board_path(0) / "auto_tick_rate").set(automatic);
        _tree->access<double>(board_path(0) / "tick_rate")
            .set_coercer([this](double clock) {
                b210_clock::check(clock, most_open_channels());
                return clock;
            })
            .add_coerced_subscriber([this](double clock) {
                d_radio->with_clock([clock](sample_clock& samples) {
                    samples.set_rate(b210_clock::nearest_rate(clock, samples.rate()));
                });
                for (const direction way : {transmit, receive}) {
                    for (int index = 0; index < channels_on_board(); ++index)
                        _tree->access<double>(dsp_path(0, way, index) / "freq/value").update();
                }
            })
            .update();
    }

    template <class T>
    T value_at(const fs_path& path) const
    {
        return _tree->access<T>(path).get();
    }

    /// A property that reads and sets the sample clock.
    template <class T, class Get, class Set>
    uhd::property<T>& add_clock_property(const fs_path& path, Get get, Set set)
    {
        return _tree->create<T>(path)
            .set_publisher([this, get] { return d_radio->with_clock(std::mem_fn(get)); })
            .add_coerced_subscriber([this, set](const T& value) {
                d_radio->with_clock([&](sample_clock& clock) { (clock.*set)(value); });
            });
    }

    /// The first of `options` is the default.
    void add_choice(const fs_path& path, const names& options)
    {
        _tree->create<names>(path / "options").set(options);
        _tree->create<std::string>(path / "value")
            .set_coercer([=](const std::string& choice) {
                if (std::find(options.begin(), options.end(), choice) == options.end())
                    throw uhd::value_error(concat(path.leaf(), " '", choice,
                                                  "' is unknown; choose from ",
                                                  join(options, ", ")));
                return choice;
            })
            .set(options[0]);
    }

    void add_setting(const fs_path& path, const meta_range_t& range, double initial)
    {
        _tree->create<meta_range_t>(path / "range").set(range);
        _tree->create<double>(path / "value")
            .set_coercer([range](double wanted) { return range.clip(wanted, true); })
            .add_coerced_subscriber([this](double /*value*/) { retune(); })
            .set(initial);
    }

    void add_lock_sensor(const fs_path& owner, const std::string& name)
    {
        _tree->create<uhd::sensor_value_t>(owner / "sensors" / name)
            .set(uhd::sensor_value_t(name, true, "locked", "unlocked"));
    }

    void add_board(const fs_path& root, double master_clock_rate)
    {
        _tree->create<std::string>(root / "name")
            .set(d_product.has_b210_clock ? "B210" : "virtual");
        _tree->create<uhd::usrp::mboard_eeprom_t>(root / "eeprom").set({});
        _tree->create<double>(root / "tick_rate").set(master_clock_rate);
        add_choice(root / "clock_source", {"internal", "external", "gpsdo"});
        add_choice(root / "time_source", {"internal", "external", "gpsdo"});
        add_lock_sensor(root, "ref_locked");
        add_clock_property<time_spec_t>(root / "time/now", &sample_clock::now,
                                        &sample_clock::set_time);
        add_clock_property<time_spec_t>(root / "time/pps", &sample_clock::last_pps,
                                        &sample_clock::set_time_next_pps);
        _tree->create<time_spec_t>(root / "time/cmd").set(time_spec_t(0.0));
    }

    void add_direction(int board, direction way)
    {
        const fs_path root = board_path(board);
        _tree->create<int>(root / (prefix(way) + "codecs/A/gains"));
        _tree->create<std::string>(root / (prefix(way) + "codecs/A/name")).set("16 bits");
        _tree->create<uhd::usrp::dboard_eeprom_t>(root / "dboards/A" / (prefix(way) + "eeprom"))
            .set({});
        subdev_spec_t all;
        for (int index = 0; index < channels_on_board(); ++index) {
            all.emplace_back("A", d_product.front_ends[index]);
            add_front_end(front_end_path(board, way, all.back().sd_name), way);
            add_dsp(dsp_path(board, way, index), root / "tick_rate");
        }
        _tree->create<subdev_spec_t>(root / (prefix(way) + "subdev_spec"))
            .set_coercer([all](const subdev_spec_t& wanted) {
                const auto exists = [&](const auto& pair) {
                    return std::find(all.begin(), all.end(), pair) != all.end();
                };
                if (wanted.size() > all.size() ||
                    !std::all_of(wanted.begin(), wanted.end(), exists))
                    throw uhd::value_error("subdevice '" + wanted.to_string() +
                                           "' is unknown; choose from " + all.to_string());
                return wanted.empty() ? all : wanted;
            })
            .add_coerced_subscriber([this](const subdev_spec_t& /*value*/) { retune(); })
            .set(all);
    }

    void add_front_end(const fs_path& root, direction way)
    {
        _tree->create<std::string>(root / "name").set("virtual");
        _tree->create<std::string>(root / "connection").set("IQ");
        _tree->create<bool>(root / "use_lo_offset").set(false);
        add_setting(root / "freq", d_product.freq, 1e9);
        add_setting(root / "bandwidth", meta_range_t(200e3, 400e6), 56e6);
        add_setting(root / "gains/PGA", way == transmit ? d_product.tx_gain : d_product.rx_gain, 0);
        add_choice(root / "antenna", way == transmit ? names{"TX/RX"} : names{"RX2", "TX/RX"});
        add_lock_sensor(root, "lo_locked");
    }

    /// All channels of both directions share one rate, a whole fraction of the master clock's.
    void add_dsp(const fs_path& root, const fs_path& tick_rate)
    {
        const auto master = [this, tick_rate] { return value_at<double>(tick_rate); };
        _tree->create<meta_range_t>(root / "freq/range").set_publisher([master] {
            return meta_range_t(-master() / 2, master() / 2);
        });
        _tree->create<double>(root / "freq/value")
            .set_coercer([this, master](double shift) {
                return d_product.has_b210_clock ? std::remainder(shift, master())
                                                : std::clamp(shift, -master() / 2, master() / 2);
            })
            .add_coerced_subscriber([this](double /*value*/) { retune(); })
            .set(0);
        _tree->create<meta_range_t>(root / "rate/range").set_publisher([this, master] {
            return meta_range_t(nearest_rate(master(), 0), master());
        });
        add_clock_property<double>(root / "rate/value", &sample_clock::rate,
                                   &sample_clock::set_rate)
            .set_coercer([this, master](double wanted) {
                if (d_product.has_b210_clock)
                    choose_b210_clock(wanted, most_open_channels());
                return nearest_rate(master(), wanted);
            });
    }

    double nearest_rate(double clock, double wanted) const
    {
        if (d_product.has_b210_clock)
            return b210_clock::nearest_rate(clock, wanted);
        return clock / std::fmin(std::fmax(std::round(clock / wanted), 1), most_decimation);
    }

    int place_of(const std::string& front_end) const
    {
        const names& all = d_product.front_ends;
        return int(std::find(all.begin(), all.end(), front_end) - all.begin());
    }

    /// Tells the radio what the tree now holds.
    void retune()
    {
        if (!d_built)
            return;
        for (const direction way : {transmit, receive}) {
            stream_tuning channels;
            for (int board = 0; board < d_boards; ++board) {
                const auto chosen =
                    value_at<subdev_spec_t>(board_path(board) / (prefix(way) + "subdev_spec"));
                for (size_t index = 0; index < chosen.size(); ++index) {
                    const fs_path front_end = front_end_path(board, way, chosen[index].sd_name);
                    const auto shift = value_at<double>(dsp_path(board, way, index) / "freq/value");
                    channels.push_back(
                        {value_at<double>(front_end / "freq/value") +
                             (way == transmit ? shift : -shift),
                         value_at<double>(front_end / "gains/PGA/value"),
                         board * channels_on_board() + place_of(chosen[index].sd_name)});
                }
            }
            d_radio->tune(way, std::move(channels));
        }
    }

    std::shared_ptr<radio> d_radio;
    personality d_product;
    int d_boards;
    std::mutex d_opening; ///< a sink and a source open their streams in threads of their own
    std::weak_ptr<uhd::tx_streamer> d_tx_stream;
    std::weak_ptr<uhd::rx_streamer> d_rx_stream;
    bool d_built = false;
};

/// It answers only to its name, so it is never taken for a real radio. UHD opens one device for
/// each distinct answer, so a sink and a source with the same arguments share one.
uhd::device_addrs_t find_device(const uhd::device_addr_t& hint)
{
    return hint.get("type", "") == "virtual" ? uhd::device_addrs_t{hint} : uhd::device_addrs_t{};
}

uhd::device::sptr make_device(const uhd::device_addr_t& arguments)
{
    return std::make_shared<virtual_device>(device_options(arguments));
}

} // namespace

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(find_device, make_device, uhd::device::USRP);
}

} // namespace gr::diffmimo::usrp
