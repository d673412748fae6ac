// A script can build the name of a command or a file while it runs, so reading it is not enough.
// This program therefore defines the C functions that Gmsh would use, which puts them before the C library's.
// They give the message with its line. A seccomp filter stops whatever goes round them.
#undef _FORTIFY_SOURCE

#include "meshes/gmsh/guard.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <seccomp.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "core/text.hpp"
#include "meshes/gmsh/inputs.hpp"

namespace curie::meshes::gmsh_process {
namespace {

Inputs* watched_inputs = nullptr;

// While Gmsh starts, its toolkit tries to save preferences. That just fails.
int deny(std::string_view action) {
  if (watched_inputs != nullptr) send({refusal(action, parser_place())});
  errno = EPERM;
  return -1;
}

std::FILE* open_as_it_is(const char* path, const char* mode) {
  static const auto real =
      reinterpret_cast<std::FILE* (*)(const char*, const char*)>(dlsym(RTLD_NEXT, "fopen"));
  return real(path, mode);
}

std::FILE* open_in_memory(const std::string& contents) {
  std::FILE* file = fdopen(memfd_create("input", 0), "w+");
  if (file == nullptr || std::fwrite(contents.data(), 1, contents.size(), file) != contents.size()) {
    throw std::runtime_error(std::strerror(errno));
  }
  std::rewind(file);
  return file;
}

std::FILE* open_input(const char* path, const char* mode) {
  const std::string_view name = path;
  if (watched_inputs == nullptr || name.starts_with("/proc/") || name.starts_with("/sys/")) {
    return open_as_it_is(path, mode);
  }
  try {
    const std::filesystem::path file = resolve_path({}, name);
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(file, ignored)) {
      const Remark place = parser_place();
      throw Remark{place.file, place.line, fmt::format("there is no file \"{}\"", name),
                   "Check the name. A path is relative to the file that names it."};
    }
    // Our own reading may come back here.
    Inputs* const inputs = std::exchange(watched_inputs, nullptr);
    const std::optional<std::string> contents = inputs->contents(file);
    watched_inputs = inputs;
    return contents ? open_in_memory(*contents) : open_as_it_is(file.c_str(), mode);
  } catch (const Remark& remark) {
    send({remark});
  } catch (const InputError& error) {
    send({.refusal = error.what()});
  } catch (const std::exception&) {
    send({{"", 0, fmt::format("cannot read \"{}\"", name),
           "Check that you may read it, and that it fits in memory."}});
  }
}

// Whether the code at this address lies in a library that Gmsh uses, and not in Gmsh itself.
bool is_other_library(const void* address) {
  Dl_info caller{}, gmsh{};
  return dladdr(address, &caller) != 0 && dladdr(dlsym(RTLD_NEXT, "gmshInitialize"), &gmsh) != 0 &&
         caller.dli_fbase != gmsh.dli_fbase;
}

// Such a library reads no script. OpenCASCADE also looks for files of its own, which need not exist.
std::FILE* open_for_library(const char* path, const char* mode) {
  return is_data(path) ? open_input(path, mode) : open_as_it_is(path, mode);
}

}  // namespace

void restrict_process() {
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
  if (filter == nullptr) return;
  constexpr auto denied = SCMP_ACT_ERRNO(EPERM);
  for (const char* call :
       {"execve",  "execveat",  "socket",   "creat",     "openat2", "truncate", "unlink", "unlinkat",
        "rmdir",   "rename",    "renameat", "renameat2", "mkdir",   "mkdirat",  "link",   "linkat",
        "symlink", "symlinkat", "mknod",    "mknodat",   "chmod",   "fchmodat", "kill"}) {
    seccomp_rule_add_array(filter, denied, seccomp_syscall_resolve_name(call), 0, nullptr);
  }
  for (const scmp_datum_t flag : {O_WRONLY, O_RDWR, O_CREAT, O_TRUNC}) {
    const scmp_arg_cmp second{1, SCMP_CMP_MASKED_EQ, flag, flag};
    const scmp_arg_cmp third{2, SCMP_CMP_MASKED_EQ, flag, flag};
    seccomp_rule_add_array(filter, denied, SCMP_SYS(open), 1, &second);
    seccomp_rule_add_array(filter, denied, SCMP_SYS(openat), 1, &third);
  }
  // On a kernel or an emulator without seccomp, the functions below still stand.
  seccomp_load(filter);
  seccomp_release(filter);
}

void watch_gmsh(Inputs& inputs) { watched_inputs = &inputs; }

Remark parser_place() {
  // These are not in Gmsh's API. Without them a message only lacks its line.
  const auto* file = static_cast<const std::string*>(dlsym(RTLD_DEFAULT, "_Z11gmsh_yynameB5cxx11"));
  const auto* next_line = static_cast<const int*>(dlsym(RTLD_DEFAULT, "gmsh_yylineno"));
  return file != nullptr && next_line != nullptr ? Remark{*file, *next_line - 1} : Remark{};
}

Remark refusal(std::string_view action, Remark place) {
  place.cause = fmt::format("a .geo script may not {}", action);
  place.remedy =
      "curie lets no input file run a program or change a file. Remove the command: the mesh need not be "
      "saved.";
  return place;
}

}  // namespace curie::meshes::gmsh_process

using curie::meshes::gmsh_process::deny;

extern "C" {

std::FILE* fopen(const char* path, const char* mode) {
  using namespace curie::meshes::gmsh_process;
  if (std::strpbrk(mode, "wa+") == nullptr)
    return is_other_library(__builtin_return_address(0)) ? open_for_library(path, mode)
                                                         : open_input(path, mode);
  deny(fmt::format("write the file \"{}\"", path));
  return nullptr;
}

// C++ streams use this one.
std::FILE* fopen64(const char* path, const char* mode) {
  const bool writes = std::strpbrk(mode, "wa+") != nullptr;
  return writes ? fopen(path, mode) : curie::meshes::gmsh_process::open_for_library(path, mode);
}

std::FILE* popen(const char*, const char*) {
  deny("run a program");
  return nullptr;
}

int system(const char*) { return deny("run a program, as SystemCall does"); }
pid_t fork() noexcept { return deny("run a program"); }
int socket(int, int, int) noexcept { return deny("connect to a program"); }
int unlink(const char*) noexcept { return deny("delete a file"); }
int remove(const char*) noexcept { return deny("delete a file"); }
int rename(const char*, const char*) noexcept { return deny("rename a file"); }
int mkdir(const char*, mode_t) noexcept { return deny("make a folder"); }
}
