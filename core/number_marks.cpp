#include "core/number_marks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "core/text.hpp"

namespace curie {
namespace {

constexpr std::string_view digits = "0123456789";

// A cell, with a space for each thousands mark that is neither a point nor a comma.
struct Numeral {
  std::string_view sign;
  std::string mantissa;
  std::string_view tail;  // an exponent, a scale or a unit

  bool has_exponent() const {
    return tail.find_first_of("eE") == 0 && tail.find_first_of("+-0123456789") == 1;
  }
};

// No-break, thin and narrow spaces, and the Swiss apostrophe.
std::size_t length_of_gap(std::string_view text) {
  for (const std::string_view gap : {" ", "'", "\u00a0", "\u2009", "\u202f", "\u2019"}) {
    if (text.starts_with(gap) && text.find_first_of(digits, gap.size()) == gap.size()) return gap.size();
  }
  return 0;
}

Numeral numeral_of(std::string_view cell) {
  Numeral numeral{cell.substr(0, cell.find_first_of("+-") == 0 ? 1 : 0)};
  std::string_view rest = cell.substr(numeral.sign.size());
  while (!rest.empty()) {
    const bool is_plain = (rest[0] >= '0' && rest[0] <= '9') || rest[0] == '.' || rest[0] == ',';
    const std::size_t length = is_plain ? 1 : length_of_gap(rest);
    if (length == 0) break;
    numeral.mantissa += is_plain ? rest[0] : ' ';
    rest.remove_prefix(length);
  }
  numeral.tail = rest;
  return numeral;
}

bool is_digits(std::string_view text) { return text.find_first_not_of(digits) == std::string_view::npos; }

// In threes, or in India in twos before the last three.
bool is_grouped(std::string_view whole, char mark) {
  const std::vector<std::string_view> groups = split(whole, mark);
  if (groups.size() < 2 || !std::ranges::all_of(groups, is_digits)) return false;
  const std::size_t width = groups.size() > 2 && groups[1].size() == 2 && mark == ',' ? 2 : 3;
  return !groups[0].empty() && groups[0].size() <= width && groups[0][0] != '0' &&
         groups.back().size() == 3 &&
         std::all_of(groups.begin() + 1, groups.end() - 1, [&](auto group) { return group.size() == width; });
}

// The plain spelling if `decimal` is the decimal mark; nothing if it cannot be.
std::optional<std::string> spelling(const Numeral& numeral, char decimal) {
  const std::string_view mantissa = numeral.mantissa;
  if (mantissa.find_first_of(digits) == std::string::npos) return std::nullopt;
  const std::size_t mark = mantissa.find(decimal);
  const std::string_view whole = mantissa.substr(0, mark);
  const std::string_view fraction = mark == std::string::npos ? "" : mantissa.substr(mark + 1);
  const bool has_groups =
      !numeral.has_exponent() && (is_grouped(whole, decimal == '.' ? ',' : '.') || is_grouped(whole, ' '));
  if (!(is_digits(whole) || has_groups) || !is_digits(fraction)) return std::nullopt;
  std::string text(numeral.sign);
  std::ranges::copy_if(whole, std::back_inserter(text), [](char c) { return c >= '0' && c <= '9'; });
  if (mark != std::string::npos) text.append(".").append(fraction);
  return text.append(numeral.tail);
}

}  // namespace

bool is_table_comment(std::string_view line) {
  line = trim(line);
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t "));
  const bool is_error =
      cell == "#N/A" || cell == "#NV" ||
      (cell.size() > 3 && cell.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1) == cell.size() - 1 &&
       (cell.back() == '!' || cell.back() == '?'));
  return line.starts_with('#') && !is_error;
}

bool NumberMarks::is_number(std::string_view cell) {
  const Numeral numeral = numeral_of(cell);
  return numeral.tail.find_first_of(" .,") == std::string::npos &&
         (spelling(numeral, '.') || spelling(numeral, ','));
}

void NumberMarks::note(std::size_t column, std::string_view cell) {
  const Numeral numeral = numeral_of(cell);
  if (numeral.tail.find_first_of(".,/") != std::string::npos) return;  // a file's name
  const bool has_point = spelling(numeral, '.').has_value();
  if (has_point == spelling(numeral, ',').has_value()) return;
  for (Witnesses* witnesses : {&of_file_, &of_column_[column]}) {
    std::string& witness = has_point ? witnesses->point : witnesses->comma;
    if (witness.empty()) witness = cell;
  }
}

std::string NumberMarks::plain(std::size_t column, std::string_view cell, const SourceLocation& where) {
  const Numeral numeral = numeral_of(cell);
  if (numeral.tail.find_first_of(".,/") != std::string::npos) return std::string(cell);
  const std::optional<std::string> with_point = spelling(numeral, '.'), with_comma = spelling(numeral, ',');
  if (!with_point || !with_comma || with_point == with_comma)
    return with_point.value_or(with_comma.value_or(std::string(cell)));
  const char mark = cell[cell.find_first_of(".,")];
  return decimal_mark(column, cell, mark, where) == '.' ? *with_point : *with_comma;
}

// `cell` has the one `mark`, with three digits after it.
char NumberMarks::decimal_mark(std::size_t column, std::string_view cell, char mark,
                               const SourceLocation& where) {
  constexpr const char* remedy = "Save the table without thousands marks, and not with just three decimals.";
  const auto doubt = [&] {
    return fmt::format(R"(the {} in "{}" may mark decimals or thousands)", mark == '.' ? "point" : "comma",
                       cell);
  };
  const auto warn_once = [&](const std::string& cause) {
    if (!std::exchange(has_warned_, true))
      warn(where, cause, "If that is not meant, save the table without thousands marks.");
  };
  const Witnesses& own = of_column_[column];
  const bool is_by_column = !own.point.empty() || !own.comma.empty();
  const Witnesses& witnesses = is_by_column ? own : of_file_;
  if (!witnesses.point.empty() && !witnesses.comma.empty()) {
    throw InputError(
        where,
        fmt::format(R"({}: the table has both "{}" and "{}")", doubt(), witnesses.point, witnesses.comma),
        "Use one decimal mark throughout, and no thousands marks.");
  }
  if (!witnesses.point.empty() || !witnesses.comma.empty()) {
    const char decimal = witnesses.point.empty() ? ',' : '.';
    if (decimal != mark && !is_by_column) {
      warn_once(fmt::format(R"("{}" is read as thousands, since "{}" has the other mark for decimals)", cell,
                            witnesses.point + witnesses.comma));
    }
    return decimal;
  }
  if (mark != (separator_ == ';' ? ',' : '.')) throw InputError(where, doubt(), remedy);
  if (separator_ == '\t') warn_once(doubt() + ", and is taken for decimals");  // every country has tabs
  return mark;
}

}  // namespace curie
