// The C++ side of the driver protocol that ../request.go describes.
#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

// Request holds the --name=value arguments of one turn.
class Request {
 public:
  Request(int argc, char** argv) {
    for (int i = 1; i < argc; i++) {
      const std::string arg = argv[i];
      const auto eq = arg.find('=');
      if (arg.rfind("--", 0) != 0 || eq == std::string::npos)
        throw std::runtime_error("argument " + arg + ": want --name=value");
      args_[arg.substr(2, eq - 2)] = arg.substr(eq + 1);
    }
  }

  const std::string& text(const std::string& name) const {
    const auto it = args_.find(name);
    if (it == args_.end()) throw std::runtime_error("missing --" + name);
    return it->second;
  }
  int integer(const std::string& name) const { return std::stoi(text(name)); }
  double number(const std::string& name) const { return std::stod(text(name)); }

  // array reads one of the input's raw arrays.
  template <class T>
  std::vector<T> array(const std::string& name) const {
    const auto path = std::filesystem::path(text("dir")) / name;
    std::vector<T> v(std::filesystem::file_size(path) / sizeof(T));
    std::ifstream in(path, std::ios::binary);
    if (!in.read(reinterpret_cast<char*>(v.data()), v.size() * sizeof(T)))
      throw std::runtime_error("cannot read " + path.string());
    return v;
  }

  // repeat prints about, then times f until the turn's time is spent, and at least once.
  template <class F>
  std::vector<double> repeat(const std::string& about, F f) const {
    std::puts(about.c_str());
    std::fflush(stdout);
    using Clock = std::chrono::steady_clock;
    const double limit = number("seconds");
    std::vector<double> seconds;
    double spent = 0;
    do {
      const auto start = Clock::now();
      f();
      seconds.push_back(std::chrono::duration<double>(Clock::now() - start).count());
      spent += seconds.back();
    } while (spent < limit);
    return seconds;
  }

  // reply writes the times to standard output and the answer to its file.
  void reply(const std::vector<double>& answer, const std::vector<double>& seconds, long products) const {
    std::printf("{\"products\": %ld, \"seconds\": [", products);
    for (size_t i = 0; i < seconds.size(); i++) std::printf("%s%.9g", i ? "," : "", seconds[i]);
    std::puts("]}");
    std::fflush(stdout);
    std::ofstream out(text("out"), std::ios::binary);
    out.write(reinterpret_cast<const char*>(answer.data()), answer.size() * sizeof(double));
    if (!out.flush()) throw std::runtime_error("cannot write " + text("out"));
  }

  // offsets reads rowptr for a library that takes 32-bit indices.
  std::vector<int32_t> offsets() const {
    const auto wide = array<int64_t>("rowptr");
    if (wide.back() > INT32_MAX) throw std::runtime_error("too many entries for 32-bit offsets");
    return {wide.begin(), wide.end()};
  }

  // values reads val, or gives so many ones if the job has no values.
  std::vector<double> values(size_t ones) const {
    return text("job") != "product" ? array<double>("val") : std::vector<double>(ones, 1);
  }

 private:
  std::map<std::string, std::string> args_;
};

inline std::string version(int first, int second, int third) {
  return std::to_string(first) + "." + std::to_string(second) + "." + std::to_string(third);
}

// serve runs job on the command line's request and returns the exit status.
inline int serve(int argc, char** argv, void (*job)(const Request&)) {
  try {
    job(Request(argc, argv));
    return 0;
  } catch (const std::exception& e) {
    std::fprintf(stderr, "%s\n", e.what());
    return 1;
  }
}
