// Loads a network of ferries, closes one crossing, and compares the routes before and after.
// usage: route_planner examples/ferries.csv NEW_DATABASE
#include <iostream>

#include <gspdb/gspdb.hpp>

namespace {

void print_route(const gspdb::View& view, const gspdb::NodeId& from, const gspdb::NodeId& to) {
  std::cout << "version " << view.version().number() << ":";
  const auto route = view.shortest_path(from, to);
  if (!route) {
    std::cout << " no route\n";
    return;
  }
  for (const gspdb::NodeId& stop : *route) {
    std::cout << (stop == from ? " " : " -> ") << stop.to_string();
  }
  std::cout << '\n';
}

void plan_routes(const std::filesystem::path& file, const std::filesystem::path& directory) {
  gspdb::load(directory, file);
  gspdb::Database database = gspdb::Database::open(directory);
  database.index();

  // A view keeps showing its version, whatever is committed later.
  const gspdb::View before = database.view();

  // A batch is stored whole or not at all, and is durable when commit() returns.
  gspdb::WriteBatch changes;
  changes.remove_edge("Gull Island", "Seal Rock");
  changes.add_edge("North Pier", "Lighthouse");
  database.commit(changes);

  print_route(before, "Harbour", "Lighthouse");
  print_route(database.view(), "Harbour", "Lighthouse");
  print_route(database.view(), "Harbour", "Seal Rock");
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: route_planner examples/ferries.csv NEW_DATABASE\n";
    return 2;
  }
  try {
    plan_routes(argv[1], argv[2]);
  } catch (const gspdb::Error& error) {
    std::cerr << "route_planner: " << error.what() << '\n';
    return 1;
  }
}
