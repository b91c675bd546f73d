#include "db/c/settings.hpp"

#include <charconv>
#include <map>

#include <fmt/format.h>

#include "db/c/calls.hpp"
#include "db/support/option_values.hpp"
#include "db/support/spelling.hpp"
#include "db/support/utf8.hpp"
#include "storage/mutex.hpp"

namespace gspdb::c {
namespace {

// The text that was given for an option. Each reading throws invalid_argument.
struct Given {
  [[noreturn]] void refuse(std::string_view wanted) const {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("{} must be {}, not {}", name, wanted, excerpt(text)));
  }

  [[nodiscard]] bool flag() const {
    if (text != "true" && text != "1" && text != "false" && text != "0") refuse("true or false");
    return text == "true" || text == "1";
  }
  template <class Number>
  [[nodiscard]] Number number() const {
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || !(value >= 0))
      refuse(std::is_integral_v<Number> ? "a whole number, 0 or more" : "a number, 0 or more");
    return value;
  }
  [[nodiscard]] char character() const {
    if (text.size() != 1) refuse("one ASCII character");
    return text[0];
  }
  [[nodiscard]] IndexChoice choice() const { return index_choice_named(text, name); }

  std::string name;
  std::string text;
};

struct Option {
  unsigned takers;
  void (*set)(Settings&, const Given&);
  bool is_flag = false;
};

// An option that sets one member of one of the structures in Settings.
template <auto kStructure, auto kMember>
Option flag_option(unsigned takers) {
  return {takers, [](Settings& all, const Given& it) { all.*kStructure.*kMember = it.flag(); },
          true};
}
template <auto kMember>
Option load_flag(unsigned others = 0) {
  return flag_option<&Settings::load, kMember>(kLoad | others);
}
template <auto kMember>
Option path_flag() {
  return flag_option<&Settings::paths, kMember>(kView | kNarrow);
}
template <auto kMember>
Option read_flag() {
  return {kLoad, [](Settings& all, const Given& it) { all.load.read.*kMember = it.flag(); }, true};
}
template <auto kMember>
Option read_text() {
  return {kLoad, [](Settings& all, const Given& it) { all.load.read.*kMember = it.text; }};
}
template <auto kMember>
Option index_choice() {
  return {kIndex, [](Settings& all, const Given& it) { all.index.*kMember = it.choice(); }};
}

void set_threads(Settings& all, const Given& it) {
  all.load.threads = all.open.threads = all.index.threads = all.paths.threads =
      it.number<unsigned>();
}

void set_timeout(Settings& all, const Given& it) {
  all.load.busy_timeout = all.open.busy_timeout = from_seconds(it.number<double>());
}

void set_at(Settings& all, const Given& it) {
  if (it.text.find_first_not_of("0123456789") == std::string::npos) {
    all.at = Version(it.number<std::uint64_t>());
  } else {
    all.at = parse_time(it.text, DateAlone::end_of_day);
  }
}

using OptionTable = std::map<std::string_view, Option>;

OptionTable make_options() {
  using S = Settings&;
  using G = const Given&;
  constexpr unsigned kPaths = kView | kNarrow;
  return {
      {"threads", {~kCommit, set_threads}},
      {"busy_timeout", {kLoad | kOpen | kCreate, set_timeout}},
      {"upkeep", {kOpen | kCreate, [](S all, G it) { all.open.upkeep = upkeep_named(it.text); }}},
      {"read_only", flag_option<&Settings::open, &OpenOptions::read_only>(kOpen)},
      {"keys", {kCreate, [](S all, G it) { all.keys = id_kind_named(it.text, it.name); }}},
      {"ids", {kLoad | kCreate, [](S all, G it) { all.load.read.ids = id_kind_named(it.text); }}},
      {"weighted", load_flag<&LoadOptions::weighted>(kCreate)},
      {"typed", load_flag<&LoadOptions::typed>(kCreate)},
      {"keep_undirected", load_flag<&LoadOptions::keep_undirected>(kCreate)},
      {"force", load_flag<&LoadOptions::force>(kIndex)},
      {"time", {kLoad | kCommit, [](S all, G it) { all.load.time = parse_time(it.text); }}},

      {"mode", {kLoad, [](S all, G it) { all.load.mode = load_mode_named(it.text); }}},
      {"undirected", load_flag<&LoadOptions::undirected>()},
      {"keep_isolated", load_flag<&LoadOptions::keep_isolated>()},
      {"every", {kLoad, [](S all, G it) { all.load.every = parse_duration(it.text); }}},
      {"expire", {kLoad, [](S all, G it) { all.load.expire = parse_duration(it.text); }}},
      {"format", {kLoad, [](S all, G it) { all.load.read.format = graph_format_named(it.text); }}},
      {"time_format",
       {kLoad, [](S all, G it) { all.load.read.time_format = time_format_named(it.text); }}},
      {"delimiter", {kLoad, [](S all, G it) { all.load.read.delimiter = it.character(); }}},
      {"header", read_flag<&ReadOptions::header>()},
      {"skip_missing", read_flag<&ReadOptions::skip_missing>()},
      {"encoding", read_text<&ReadOptions::encoding>()},
      {"node_name", read_text<&ReadOptions::node_name>()},
      {"source_column", read_text<&ReadOptions::source_column>()},
      {"target_column", read_text<&ReadOptions::target_column>()},
      {"weight_column", read_text<&ReadOptions::weight_column>()},
      {"type_column", read_text<&ReadOptions::type_column>()},
      {"key_column", read_text<&ReadOptions::key_column>()},
      {"time_column", read_text<&ReadOptions::time_column>()},
      {"end_column", read_text<&ReadOptions::end_column>()},

      {"reachability_labels", index_choice<&IndexOptions::reachability_labels>()},
      {"reachability_hubs", index_choice<&IndexOptions::reachability_hubs>()},
      {"hub_distances", index_choice<&IndexOptions::hub_distances>()},
      {"hierarchy", index_choice<&IndexOptions::hierarchy>()},
      {"landmarks", index_choice<&IndexOptions::landmarks>()},
      {"distance_labels", index_choice<&IndexOptions::distance_labels>()},
      {"grail_labels",
       {kIndex, [](S all, G it) { all.index.grail_labels = it.number<unsigned>(); }}},
      {"label_seconds",
       {kIndex, [](S all, G it) { all.index.label_time.emplace(it.number<unsigned>()); }}},
      {"label_bytes",
       {kIndex, [](S all, G it) { all.index.label_bytes_per_node = it.number<std::uint64_t>(); }}},

      {"at", {kView, set_at}},
      {"version", {kView, set_at}},
      {"max", {kPaths, [](S all, G it) { all.paths.max = it.number<Cost>(); }}},
      {"reverse", path_flag<&PathOptions::reverse>()},
      {"ignore_direction", path_flag<&PathOptions::ignore_direction>()},
      {"hops", path_flag<&PathOptions::hops>()},
      {"strict", {kPaths, [](S all, G it) { all.strict = it.flag(); }, true}},
      {"types", {kPaths, [](S all, G it) { all.paths.types.push_back(it.text); }}},
      {"avoid_types", {kPaths, [](S all, G it) { all.paths.avoid_types.push_back(it.text); }}},
      {"avoid", {kPaths, [](S all, G it) { all.avoided_nodes.push_back(it.text); }}},
      {"avoid_edges", {kPaths, [](S all, G it) { all.avoided_ends.push_back(it.text); }}}};
}

const OptionTable& all_options() {
  static const OptionTable& table = *new OptionTable(make_options());  // It may outlive main().
  return table;
}

OptionTable::const_iterator option_named(std::string_view name) {
  if (const auto found = all_options().find(name); found != all_options().end()) return found;
  std::string message = "there is no option " + excerpt(name);
  for (const auto& [known, option] : all_options()) {
    if (typos_between<char>(name, known))
      throw Error(ErrorCode::invalid_argument,
                  fmt::format("{}; did you mean '{}'?", message, known));
  }
  throw Error(ErrorCode::invalid_argument, message);
}

struct SetOptions : Object {
  static constexpr std::string_view kName = "gspdb_options";

  Mutex mutex;
  Settings settings GSPDB_GUARDED_BY(mutex);
  // For each option that was set, the functions that take it.
  std::map<std::string_view, unsigned> takers GSPDB_GUARDED_BY(mutex);
};

const char* task_of(Taker taker) {
  switch (taker) {
    case kLoad:
      return "loading";
    case kOpen:
      return "opening a database";
    case kCreate:
      return "creating a database";
    case kIndex:
      return "indexing";
    case kCommit:
      return "a commit";
    case kView:
      return "a view";
    case kNarrow:
      break;
  }
  return "the paths of a view";
}

std::string keyword_for(const MessagePart& part) {
  if (part.option == "no-header") return "header=false";
  if (part.option == "append" || part.option == "replace" || part.option == "sync")
    return "mode=" + part.option;
  std::string keyword = part.option;
  std::ranges::replace(keyword, '-', '_');
  const auto known = all_options().find(keyword);
  const bool is_flag = known != all_options().end() && known->second.is_flag;
  return is_flag ? keyword + "=true" : part.value.empty() ? keyword : keyword + "=" + part.value;
}

}  // namespace

PathOptions Settings::path_options(IdKind kind) const {
  if (avoided_ends.size() % 2 != 0)
    throw Error(ErrorCode::invalid_argument, "the last of avoid_edges has a source but no target");
  PathOptions options = paths;
  for (const std::string& node : avoided_nodes) options.avoid.push_back(NodeId::parse(node, kind));
  for (std::size_t first = 0; first < avoided_ends.size(); first += 2) {
    options.avoid_edges.push_back(
        {NodeId::parse(avoided_ends[first], kind), NodeId::parse(avoided_ends[first + 1], kind)});
  }
  return options;
}

Settings settings_for(Taker taker, const gspdb_options* options) {
  Settings settings;
  if (options != nullptr) {
    const std::shared_ptr<SetOptions> set = object_of<SetOptions>(options);
    const Lock lock(set->mutex);
    for (const auto& [name, takers] : set->takers) {
      if ((takers & taker) == 0) {
        throw Error(ErrorCode::invalid_argument,
                    fmt::format("{} is no option for {}", name, task_of(taker)));
      }
    }
    settings = set->settings;
  }
  if (settings.open.hooks.interrupted && (taker & (kLoad | kOpen | kCreate)) == 0) {
    throw Error(ErrorCode::invalid_argument,
                "gspdb_options_interrupt() is for loading, opening and creating; what a database "
                "is opened with holds for all later calls on it");
  }
  settings.open.hooks.notice = add_notice;
  settings.load.hooks = settings.open.hooks;
  settings.index.force = settings.load.force;
  return settings;
}

std::string with_keywords(const std::vector<MessagePart>& parts) {
  std::string text;
  for (const MessagePart& part : parts) text += part.option.empty() ? part.text : keyword_for(part);
  return text;
}

}  // namespace gspdb::c

using namespace gspdb::c;

gspdb_status gspdb_options_new(gspdb_options** options, gspdb_message* message) {
  return call(message, [&] {
    gspdb_options*& handle = output(options, "options");
    handle = static_cast<gspdb_options*>(add_handle(std::make_shared<SetOptions>()));
  });
}

gspdb_status gspdb_options_set(gspdb_options* options, const char* name, const char* value,
                               gspdb_message* message) {
  return call(message, [&] {
    const std::shared_ptr<SetOptions> set = object_of<SetOptions>(options);
    const auto& [keyword, option] = *option_named(given(name, "name"));
    const Lock lock(set->mutex);
    option.set(set->settings, {name, given(value, "value")});
    set->takers[keyword] = option.takers;
  });
}

gspdb_status gspdb_options_interrupt(gspdb_options* options, int (*should_stop)(void*),
                                     void* context, gspdb_message* message) {
  return call(message, [&] {
    const std::shared_ptr<SetOptions> set = object_of<SetOptions>(options);
    if (should_stop == nullptr) refuse_null("should_stop");
    const Lock lock(set->mutex);
    set->settings.open.hooks.interrupted = [=] { return should_stop(context) != 0; };
  });
}
