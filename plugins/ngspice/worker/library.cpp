#include "library.hpp"

#include <ngspice/sharedspice.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "channel.hpp"

namespace curie::ngspice {
namespace {

namespace fs = std::filesystem;

Library& library(void* self) { return *static_cast<Library*>(self); }

// ngspice runs the .spiceinit of the current folder, or else that of the home folder: it finds an empty one.
// The folder is then removed, so that logs such as bsim4.out cannot be written.
class EmptyFolder {
 public:
  EmptyFolder() : path_(fs::temp_directory_path() / "curie-ngspice-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr || chdir(path_.c_str()) != 0 || !std::ofstream(".spiceinit"))
      throw std::runtime_error("cannot make the folder " + path_);
    unsetenv("SPICE_USERINIT_DIR");
    unsetenv("SPICE_SCRIPTS");
    unsetenv("SPICE_LIB_DIR");
  }
  ~EmptyFolder() {
    unlink(".spiceinit");
    rmdir(path_.c_str());
  }

 private:
  std::string path_;
};

}  // namespace

void give_up(const std::string& cause) {
  send(worker_socket, {Message::Kind::failed, {}, cause});
  std::_Exit(EXIT_FAILURE);
}

Library::Library() {
  const auto print = [](char* line, int, void* self) {
    library(self).note(line);
    return 0;
  };
  const auto exit = [](int, bool, bool, int, void* self) -> int { give_up(library(self).explanation()); };
  const auto take_point = [](pvecvaluesall all, int, int, void* self) {
    std::vector<std::complex<double>>& point = library(self).point_;
    point.resize(all->veccount);
    for (int i = 0; i < all->veccount; ++i) point[i] = {all->vecsa[i]->creal, all->vecsa[i]->cimag};
    library(self).on_point();
    return 0;
  };
  const auto take_vectors = [](pvecinfoall all, int, void* self) {
    Words& names = library(self).vectors_;
    names.resize(all->veccount);
    for (int i = 0; i < all->veccount; ++i) names[i] = all->vecs[i]->vecname;
    return 0;
  };
  const auto source = [](double* value, double, char* name, int, void* self) {
    *value = library(self).on_source(name);
    return 0;
  };
  const auto sync = [](double, double* delta, double tried, int redo, int, int place, void* self) -> int {
    return library(self).on_step(delta, place == 1, tried, redo != 0);
  };
  {
    const EmptyFolder folder;
    ngSpice_Init(print, nullptr, exit, take_point, take_vectors, nullptr, this);
  }
  ngSpice_Init_Sync(source, source, sync, nullptr, this);
  run("set num_threads=1");
  run("set nomoremode");
}

void Library::load(Words cards) {
  complaints_.clear();
  cards.insert(cards.begin(), "subcircuit");
  cards.emplace_back(".save none");  // every vector, but only its last point
  cards.emplace_back(".end");
  std::vector<char*> lines;
  for (std::string& card : cards) lines.push_back(card.data());
  lines.push_back(nullptr);
  ngSpice_Circ(lines.data());
  // Newton, gmin stepping, and 50 fixed source steps: the adaptive ones leave a leak on every node. No short
  // transient as a last resort, since its end need not be an operating point.
  run("optran 1 1 50 0 0 0");
}

void Library::run(std::string command) { ngSpice_Command(command.data()); }

void Library::run_analysis(const std::string& command) {
  point_.clear();
  run(command);
  run("destroy all");
  ngSpice_Command(nullptr);  // frees the history of commands
}

void Library::note(std::string_view line) {
  constexpr std::string_view mark = "stderr ";
  constexpr std::size_t most = 50;
  if (!line.starts_with(mark) || complaints_.size() == most) return;
  std::string text;
  for (const std::string& word : split(line.substr(mark.size()), " \t\n"))
    text += (text.empty() ? "" : " ") + with_dots_restored(word);
  const bool is_chatter = text.empty() || text.starts_with("Note") || text.starts_with("Trying gmin") ||
                          text.starts_with("Supplies reduced") || text.starts_with("Checking parameters");
  if (!is_chatter && std::find(complaints_.begin(), complaints_.end(), text) == complaints_.end())
    complaints_.push_back(std::move(text));
}

std::string Library::explanation() const {
  constexpr std::size_t most = 6;
  std::string text = complaints_.empty() ? "ngspice gives no reason" : "ngspice says:";
  for (std::size_t i = 0; i < std::min(complaints_.size(), most); ++i)
    text += "\n    " + complaints_[i].substr(0, 200);
  return text;
}

}  // namespace curie::ngspice
