#include "damage/damage.hpp"

#include "bindings/specification.hpp"

namespace critplane::bindings {
namespace {

// Samples are numbered in 32 bits.
constexpr std::size_t most_steps = std::size_t{1} << 31U;

// A critplane.analysis KernelRequest, with the arrays that its view points into.
class RequestView {
 public:
  explicit RequestView(const py::object& source) {
    const auto number = [&](const char* name) { return source.attr(name).cast<double>(); };
    const auto flag = [&](const char* name) { return source.attr(name).cast<bool>(); };
    for (const py::handle event : source.attr("events")) {
      const auto [load, repeats, half_cycles] = event.cast<std::tuple<py::object, double, bool>>();
      request_.events.push_back(
          {view_load(load), repeats, half_cycles ? Residue::half : Residue::repeat});
      const LoadSource& added = request_.events.back().load;
      if (added.steps < 2 || added.nodes != nodes()) throw py::value_error("events do not match");
      if (added.steps > most_steps) throw py::value_error("an event has too many samples");
    }
    if (request_.events.empty()) throw py::value_error("expected an event");
    request_.criterion = to_specification(source.attr("formula"));
    request_.traits = {flag("least_normal_stress"), flag("monotonic"), number("degree"),
                       flag("largest_shear"), number("worst_normal_stress")};
    const auto material = source.attr("material").cast<std::array<double, 4>>();
    request_.material = {material[0], material[1], material[2], material[3]};
    request_.notch = static_cast<NotchMethod>(source.attr("notch").cast<std::uint8_t>());
    request_.surface_normals = view_vectors(source.attr("surface_normals"), surface_normals_);
    if (!request_.surface_normals.empty() && request_.surface_normals.size() != nodes()) {
      throw py::value_error("expected a surface normal for each node");
    }
    request_.surface_planes = flag("surface_planes") && !request_.surface_normals.empty();
    request_.grid = view_vectors(source.attr("grid"), grid_);
    request_.grid_step = number("grid_step");
    request_.tolerance = number("tolerance");
    request_.tie = number("tie");
    request_.gate = number("gate");
    request_.bounds = flag("bounds");
    request_.cache = &source.attr("cache").cast<ChannelCache&>();
    request_.screen = number("screen");
    request_.exact_notch = flag("exact_notch");
  }

  [[nodiscard]] const DamageRequest& get() const { return request_; }
  [[nodiscard]] std::size_t nodes() const { return request_.events.front().load.nodes; }

  void require_one_node() const {
    if (nodes() != 1) throw py::value_error("expected one node");
  }

 private:
  static std::span<const Vector> view_vectors(const py::object& source, Contiguous<double>& kept) {
    if (source.is_none()) return {};
    kept = source.cast<Contiguous<double>>();
    if (kept.ndim() != 2 || kept.shape(1) != 3) throw py::value_error("expected shape (n, 3)");
    return {reinterpret_cast<const Vector*>(kept.data()), static_cast<std::size_t>(kept.shape(0))};
  }

  DamageRequest request_;
  Contiguous<double> surface_normals_, grid_;
};

template <class Entry, class Stored = Entry>
Entry* add_column(py::dict& columns, const char* name, const std::vector<std::size_t>& shape) {
  py::array_t<Stored> array(shape);
  columns[name] = array;
  return reinterpret_cast<Entry*>(array.mutable_data());
}

py::dict sum_damage(const py::object& source, unsigned threads) {
  const RequestView request(source);
  const std::size_t rows = request.nodes();
  py::dict columns;
  const DamageColumns out{
      add_column<double>(columns, "damage", {rows}),
      add_column<double>(columns, "bound", {rows}),
      add_column<double>(columns, "event_shares", {rows, request.get().events.size()}),
      add_column<Vector, double>(columns, "normal", {rows, 3}),
      add_column<Vector, double>(columns, "direction", {rows, 3}),
      add_column<double>(columns, "normal_amplitude", {rows}),
      add_column<double>(columns, "normal_mean", {rows}),
      add_column<double>(columns, "shear_amplitude", {rows}),
      add_column<NotchMethod, std::uint8_t>(columns, "notch", {rows}),
      add_column<bool>(columns, "exact_notch", {rows}),
      add_column<status::Word>(columns, "status", {rows})};
  const auto kernel = CRITPLANE_DISPATCH(sum_damage);
  run_released(threads, [&](const Control& control) { kernel(request.get(), out, control); });
  return columns;
}

py::array_t<double> map_damage(const py::object& source, unsigned threads) {
  const RequestView request(source);
  request.require_one_node();
  py::array_t<double> damage(static_cast<py::ssize_t>(request.get().grid.size()));
  double* const out = damage.mutable_data();
  const auto kernel = CRITPLANE_DISPATCH(map_damage);
  run_released(threads, [&](const Control& control) { kernel(request.get(), out, control); });
  return damage;
}

py::dict list_cycles(const py::object& source, const std::array<double, 3>& normal,
                     const std::array<double, 3>& direction) {
  const RequestView request(source);
  request.require_one_node();
  std::vector<DamagingCycle> cycles;
  const auto kernel = CRITPLANE_DISPATCH(list_cycles);
  run_released(1, [&](const Control& control) {
    cycles = kernel(request.get(), {normal}, {direction}, control);
  });
  py::dict columns;
  const auto add = [&]<class T>(const char* name, const auto& value_of) {
    std::ranges::transform(cycles, add_column<T>(columns, name, {cycles.size()}), value_of);
  };
  const auto numbers = [&](const char* name, const auto& of) { add.operator()<double>(name, of); };
  const auto indices = [&](const char* name, const auto& of) {
    add.operator()<py::ssize_t>(name, of);
  };
  numbers("range", [](const DamagingCycle& c) { return std::abs(c.cycle.to - c.cycle.from); });
  numbers("mean", [](const DamagingCycle& c) { return 0.5 * (c.cycle.to + c.cycle.from); });
  numbers("count", [](const DamagingCycle& c) { return c.cycle.count; });
  numbers("parameter", [](const DamagingCycle& c) { return c.parameter; });
  numbers("damage", [](const DamagingCycle& c) { return c.damage; });
  indices("start", [](const DamagingCycle& c) { return c.cycle.start; });
  indices("end", [](const DamagingCycle& c) { return c.cycle.end; });
  indices("event", [](const DamagingCycle& c) { return c.event; });
  return columns;
}

py::tuple read_history(const py::object& source, std::size_t event) {
  const RequestView request(source);
  request.require_one_node();
  const std::size_t steps = request.get().events.at(event).load.steps;
  py::array_t<double> stress({steps, std::size_t{6}}), strain({steps, std::size_t{6}});
  const std::span stresses(reinterpret_cast<Tensor*>(stress.mutable_data()), steps);
  const std::span strains(reinterpret_cast<Tensor*>(strain.mutable_data()), steps);
  const auto kernel = CRITPLANE_DISPATCH(read_history);
  run_released(
      1, [&](const Control& control) { kernel(request.get(), event, stresses, strains, control); });
  return py::make_tuple(stress, strain);
}

}  // namespace

void register_damage(py::module_& module) {
  py::class_<ChannelCache>(module, "ChannelCache").def(py::init<>());
  module.def("read_history", &read_history);
  module.def("sum_damage", &sum_damage);
  module.def("map_damage", &map_damage);
  module.def("list_cycles", &list_cycles);
}

}  // namespace critplane::bindings
