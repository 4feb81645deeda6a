#include "model.h"

#include <cstring>
#include <map>
#include <string>
#include <string_view>

#include "arithmetic.h"
#include "stem/error.h"
#include "stem/tracker/shape.h"

namespace stem::tracker {
namespace {

constexpr std::string_view kMagic("STEMWTS\0", 8);
constexpr std::uint32_t kVersion = 1;
constexpr std::size_t kNameSize = 32, kLayerFields = 12, kMostLayers = 256;
constexpr int kLargestField = 4096;
constexpr int kMostProducts = 65536;  // in one sum, which then cannot overflow
constexpr float kLargestFloat = 1e12f;

void check(bool holds, const std::string& fault) {
  if (!holds) throw Error("the weights are damaged: " + fault);
}

// Takes little-endian values from the front of some bytes.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : bytes_(bytes) {}

  std::size_t left() const { return bytes_.size(); }
  std::uint32_t word() { return values<std::uint32_t>(1)[0]; }

  std::string_view bytes(std::size_t count) {
    check(count <= left(), "they are cut short");
    const std::string_view taken = bytes_.substr(0, count);
    bytes_.remove_prefix(count);
    return taken;
  }

  template <class T>
  Buffer<T> values(std::size_t count) {
    const std::string_view taken = bytes(count * sizeof(T));
    Buffer<T> found(count);
    if (count > 0) std::memcpy(found.data(), taken.data(), taken.size());
    return found;
  }

  template <class T>
  std::vector<T> rest() {
    check(left() % sizeof(T) == 0, "an entry has a wrong length");
    const Buffer<T> found = values<T>(left() / sizeof(T));
    return {found.begin(), found.end()};
  }

 private:
  std::string_view bytes_;
};

std::uint32_t adler32(std::string_view bytes) {
  constexpr std::uint64_t kPrime = 65521;
  std::uint64_t low = 1, high = 0;
  for (std::size_t first = 0; first < bytes.size(); first += 1 << 20) {
    for (const unsigned char byte : bytes.substr(first, 1 << 20)) high += low += byte;
    low %= kPrime, high %= kPrime;
  }
  return static_cast<std::uint32_t>(high << 16 | low);
}

class Entries {
 public:
  explicit Entries(std::string_view file) {
    if (file.substr(0, kMagic.size()) != kMagic) throw Error("this is not a file of weights");
    Reader reader(file.substr(kMagic.size()));
    if (const std::uint32_t version = reader.word(); version != kVersion) {
      throw Error("the weights are in version " + std::to_string(version) +
                  " of the format, which this release cannot read");
    }
    const std::uint32_t size = reader.word(), checksum = reader.word();
    const std::string_view body = reader.bytes(size);
    check(reader.left() == 0 && adler32(body) == checksum, "their checksum is wrong");
    for (reader = Reader(body); reader.left() > 0;) {
      const std::string_view name = reader.bytes(kNameSize);
      const std::string key(name.substr(0, name.find('\0')));
      check(entries_.emplace(key, reader.bytes(reader.word())).second, "an entry is there twice");
    }
  }

  Reader operator[](const std::string& name) const {
    check(entries_.count(name) > 0, "they have no " + name);
    return Reader(entries_.at(name));
  }

 private:
  std::map<std::string, std::string_view> entries_;
};

// The rows of a sequence: how wide each is, and how many of the input's it stands for.
struct Shape {
  int width, step;
  bool causal;  // whether it depends only on the past
  bool prompt;  // whether its rows come one by one, and end where the input does
};

Shape shape_after(const Layer& l, const std::vector<Shape>& shapes) {
  const auto count = static_cast<int>(shapes.size());
  check(l.source < count && l.addend < count, "a layer reads what comes after it");
  const Shape &source = shapes[l.source], &addend = shapes[l.addend];
  check(std::min({l.inputs, l.group_step, l.outputs, l.taps, l.dilation, l.stride, l.spread}) > 0 &&
            l.inputs <= l.columns && l.first_column + l.columns <= source.width &&
            l.inputs % 4 == 0 && l.outputs % kLayerBlock == 0 && l.past <= l.reach() &&
            l.reach() <= kLargestField && l.stride <= l.reach() + 1 &&
            l.taps * l.inputs <= kMostProducts && l.groups() * l.outputs <= kLargestField &&
            l.outputs % l.spread == 0 && source.step * l.stride % l.spread == 0,
        "a layer has an impossible shape");
  const Shape shape = {l.groups() * l.outputs / l.spread, source.step * l.stride / l.spread,
                       source.causal && addend.causal && l.past == l.reach(),
                       (source.prompt && l.spread == 1) || (l.addend > 0 && addend.prompt)};
  check(shape.step <= kLargestField &&
            (l.addend == 0 || (addend.width == shape.width && addend.step == shape.step)),
        "a layer does not fit its neighbours");
  return shape;
}

Network read_network(const Entries& entries, const std::string& name, int features,
                     const std::vector<Shape>& wanted) {
  Reader table = entries[name + ".layers"], floats = entries[name + ".floats"];
  Reader weights = entries[name + ".weights"];
  const auto next_floats = [&](int count) {
    const Buffer<float> values = floats.values<float>(count);
    const auto is_usable = [](float value) { return std::abs(value) < kLargestFloat; };
    check(std::all_of(values.begin(), values.end(), is_usable), "a value is out of range");
    return values;
  };
  Network network;
  std::vector<Shape> shapes = {{features, 1, true, true}};
  while (table.left() > 0) {
    const Buffer<int> f = table.values<std::int32_t>(kLayerFields);
    const auto [least, most] = std::minmax_element(f.begin(), f.end());
    check(*least >= 0 && *most <= kLargestField && shapes.size() <= kMostLayers,
          "a network is too large");
    Layer& layer = network.layers.emplace_back(Layer{f[0],
                                                     f[1],
                                                     f[2],
                                                     f[3],
                                                     f[4],
                                                     f[5],
                                                     f[6],
                                                     f[7],
                                                     f[8],
                                                     f[9],
                                                     f[10],
                                                     f[11],
                                                     {},
                                                     {},
                                                     {},
                                                     {},
                                                     {}});
    shapes.push_back(shape_after(layer, shapes));
    layer.gain = next_floats(layer.columns), layer.offset = next_floats(layer.columns);
    layer.scale = next_floats(layer.outputs), layer.bias = next_floats(layer.outputs);
    layer.weights = weights.values<std::int8_t>(layer.outputs * layer.taps * layer.inputs);
    int largest = 0;
    for (const int weight : layer.weights) largest = std::max(largest, std::abs(weight));
    check(largest <= kLargestWeight, "a weight is out of range");
  }
  network.outputs = entries[name + ".outputs"].rest<std::int32_t>();
  check(floats.left() + weights.left() == 0 && network.outputs.size() == wanted.size(),
        "an entry has a wrong length");
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const int number = network.outputs[i];
    check(number > 0 && number < size_of(shapes) && shapes[number].width == wanted[i].width &&
              shapes[number].step == wanted[i].step && shapes[number].causal >= wanted[i].causal &&
              shapes[number].prompt,
          "a network has the wrong outputs");
  }
  for (const Shape& shape : shapes) network.widths.push_back(shape.width);
  return network;
}

template <std::size_t count>
void read_numbers(const Entries& entries, const std::string& name, double least, double most,
                  double (&to)[count]) {
  const std::vector<double> values = entries[name].rest<double>();
  const auto is_usable = [&](double value) { return least <= value && value <= most; };
  check(values.size() == count && std::all_of(values.begin(), values.end(), is_usable),
        name + " is out of range");
  std::copy(values.begin(), values.end(), to);
}

void read_numbers(const Entries& entries, const std::string& name, double least, double most,
                  double& to) {
  double one[1];
  read_numbers(entries, name, least, most, one);
  to = one[0];
}

}  // namespace

std::shared_ptr<const Model> parse_model(const void* file, std::size_t size) {
  const Entries entries({static_cast<const char*>(file), size});
  const auto model = std::make_shared<Model>();
  model->frames = read_network(entries, "frames", kFrameFeatures,
                               {{kHeadRows, 1, false, true},
                                {kPeriods, kTempoStep, false, true},
                                {kHeadRows, 1, true, true},
                                {kPeriods, kLiveTempoStep, true, true}});
  model->bars = read_network(entries, "bars", kBeatFeatures, {{kHeadRows, 1, false, true}});
#define STEM_NUMBER(name, size, least, most) \
  read_numbers(entries, #name, least, most, model->tuning.name);
#include "tuning.inc"
#undef STEM_NUMBER
  return model;
}

}  // namespace stem::tracker
