#include "core/input_files.hpp"

#include <vector>

#include "core/kept_inputs.hpp"

namespace curie {
namespace {

std::vector<const InputScope::Handler*> handlers;

}  // namespace

void note_input(const std::filesystem::path& file) {
  std::error_code ignored;
  if (handlers.empty() || !(kept_input(file) != nullptr || std::filesystem::is_regular_file(file, ignored)))
    return;
  for (const InputScope::Handler* handler : handlers) (*handler)(file);
}

InputScope::InputScope(Handler handler) : handler_(std::move(handler)) { handlers.push_back(&handler_); }

InputScope::~InputScope() { std::erase(handlers, &handler_); }

}  // namespace curie
