#include "tools/gspdb/chart.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

// The edges of the plot, in a picture of 720 by 280.
constexpr double kLeft = 70;
constexpr double kRight = 690;
constexpr double kTop = 45;
constexpr double kBottom = 245;

std::string xml_text(const NodeId& id) {
  std::string text;
  for (const char byte : printable(shortened(id.to_string(), 36)))
    text += byte == '&'   ? "&amp;"
            : byte == '<' ? "&lt;"
            : byte == '>' ? "&gt;"
                          : std::string(1, byte);
  return text;
}

std::string label_at(double x, double y, std::string_view anchor, const std::string& text) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\">{}</text>\n", x, y, anchor,
                     text);
}

// 1, 2 or 5 times a power of ten, of which at most five reach `most`.
Cost round_step(Cost most) {
  const Cost power = std::pow(10, std::floor(std::log10(most / 5)));
  for (const Cost factor : {1, 2, 5}) {
    if (5 * factor * power >= most) return factor * power;
  }
  return 10 * power;
}

class Chart {
 public:
  Chart(std::span<const DistanceChange> changes, const Info& info)
      : changes_(changes),
        end_{std::max(info.version, changes.back().version),
             std::max(info.time, changes.back().time)},
        is_over_time_(info.timed && changes.front().time < end_.time &&
                      std::ranges::is_sorted(changes, {}, &DistanceChange::time)) {
    Cost most = 0;
    for (const DistanceChange& change : changes) most = std::max(most, change.distance.value_or(0));
    step_ = most < 1e-300 ? 1 : std::max<Cost>(round_step(most), info.weighted ? 0 : 1);
    steps_ = std::max(1, static_cast<int>(std::ceil(most / step_)));
  }

  [[nodiscard]] std::string axes() const {
    std::string text;
    for (int step = 0; step <= steps_; ++step) {
      const double y = kBottom - (kBottom - kTop) * step / steps_;
      text += fmt::format("<path d=\"M{} {:.1f}H{}\" stroke=\"#ccc\"/>\n", kLeft, y, kRight);
      text += label_at(kLeft - 8, y + 4, "end", fmt::format("{:g}", step * step_));
    }
    const bool is_long = place_of(end_) - place_of(changes_.front()) > 7 * 86400e9;
    const auto name_of = [&](const DistanceChange& change) {
      return is_over_time_ ? time_text(change.time).substr(0, is_long ? 10 : std::string::npos)
                           : fmt::format("version {}", change.version.number());
    };
    return text + label_at(kLeft, kBottom + 20, "start", name_of(changes_.front())) +
           label_at(kRight, kBottom + 20, "end", name_of(end_));
  }

  [[nodiscard]] std::string plot() const {
    std::string shades;
    std::string line;
    for (std::size_t index = 0; index < changes_.size(); ++index) {
      const double start = x_of(changes_[index]);
      const double end = index + 1 < changes_.size() ? x_of(changes_[index + 1]) : kRight;
      if (const std::optional<Cost> distance = changes_[index].distance) {
        const bool goes_on = index != 0 && changes_[index - 1].distance;
        const double y = kBottom - (kBottom - kTop) * (*distance / step_) / steps_;
        line += fmt::format("{}{:.1f} {:.1f}H{:.1f}", goes_on ? 'L' : 'M', start, y, end);
      } else {
        shades += fmt::format("M{:.1f} {}H{:.1f}V{}H{:.1f}Z", start, kTop, end, kBottom, start);
      }
    }
    std::string text;
    if (!shades.empty()) {
      text = fmt::format("<path d=\"{}\" fill=\"#888\" opacity=\"0.2\"/>\n", shades) +
             label_at(kRight, kTop - 8, "end", "shaded: no path");
    }
    if (line.empty()) return text;
    return text +
           fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"#1f5fa8\" stroke-width=\"2\"/>\n",
                       line);
  }

 private:
  [[nodiscard]] double place_of(const DistanceChange& change) const {
    return is_over_time_ ? static_cast<double>(change.time.time_since_epoch().count())
                         : static_cast<double>(change.version.number());
  }
  // A little room is left at the right, so that a change in the latest version shows.
  [[nodiscard]] double x_of(const DistanceChange& change) const {
    const double start = place_of(changes_.front());
    return kLeft + (kRight - kLeft - 12) * (place_of(change) - start) /
                       std::max(place_of(end_) - start, 1.0);
  }

  std::span<const DistanceChange> changes_;
  DistanceChange end_;
  bool is_over_time_;
  Cost step_ = 1;  // Between two lines of the grid.
  int steps_ = 1;
};

}  // namespace

std::string chart_of(const Edge& ends, std::span<const DistanceChange> changes, const Info& info) {
  const Chart chart(changes, info);
  const std::string title = "Distance from " + xml_text(ends.from) + " to " + xml_text(ends.to);
  return "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"720\" height=\"280\" viewBox=\"0 0 720 "
         "280\" "
         "font-family=\"sans-serif\" font-size=\"13\">\n<title>" +
         title + "</title>\n<rect width=\"720\" height=\"280\" fill=\"white\"/>\n" +
         label_at(kLeft, 20, "start", title) + chart.axes() + chart.plot() + "</svg>\n";
}

}  // namespace gspdb::tool
