#include "behavior/language/cursor.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace curie::behavior::syntax {
namespace {

void require_few_brackets(std::string_view expression, const SourceLocation& where) {
  constexpr int deepest = 100;
  int depth = 0;
  for (const char c : expression) {
    depth += c == '(' || c == '{' ? 1 : c == ')' || c == '}' ? -1 : 0;
    if (depth <= deepest) continue;
    throw InputError(where, fmt::format("brackets are nested too deeply, over {} levels", deepest),
                     "Give names to the parts of this expression.");
  }
}

constexpr std::string_view blanks = " \t\n";

bool starts_name(char c) { return (c >= 'a' && c <= 'z') || c == '_'; }
bool continues_name(char c) { return starts_name(c) || (c >= '0' && c <= '9') || c == '.'; }

bool starts_with_word(std::string_view text, std::string_view word) {
  return text.starts_with(word) && (text.size() == word.size() || !continues_name(text[word.size()]));
}

bool ends_with_word(std::string_view text, std::string_view word) {
  return text.ends_with(word) &&
         (text.size() == word.size() || !continues_name(text[text.size() - word.size() - 1]));
}

// Word processors and web pages put these in. The replacements are as long, so that columns stay true.
void replace_look_alikes(std::string& text) {
  constexpr std::pair<std::string_view, std::string_view> pairs[] = {
      {"\u00a0", "  "}, {"\u2212", "  -"}, {"\u2192", "-> "}, {"\u2264", "<= "}, {"\u2265", ">= "}};
  for (const auto& [sign, plain] : pairs) {
    for (std::size_t at = text.find(sign); at != std::string::npos; at = text.find(sign, at)) {
      text.replace(at, sign.size(), plain);
    }
  }
}

}  // namespace

Cursor::Cursor(std::shared_ptr<const SourceFile> file)
    : file_(std::move(file)), text_(lower_case(file_->text)), line_starts_{0} {
  replace_look_alikes(text_);
  bool in_comment = false;
  for (std::size_t i = 0; i < text_.size(); ++i) {
    if (text_[i] == '\n') line_starts_.push_back(i + 1);
    in_comment = text_[i] == '#' || (in_comment && text_[i] != '\n');
    if (in_comment) text_[i] = ' ';
  }
}

bool Cursor::goes_on(std::size_t line_end) const {
  const std::string_view all = text_;
  const std::string_view before = trim(all.substr(begin_, line_end - begin_));
  const std::string_view after = all.substr(std::min(all.find_first_not_of(blanks, line_end), all.size()));
  if (after.empty() || starts_with_word(after, "end")) return false;
  if (std::string_view("+-*/^,=<>:").find(before.back()) != std::string_view::npos) return true;
  for (const std::string_view word : {"then", "else", "and", "or"}) {
    if (ends_with_word(before, word) || starts_with_word(after, word)) return true;
  }
  return std::count(before.begin(), before.end(), '(') > std::count(before.begin(), before.end(), ')');
}

bool Cursor::next_statement() {
  at_ = begin_ = text_.find_first_not_of(blanks, end_);
  if (begin_ == std::string::npos) return false;
  end_ = begin_;
  do {
    end_ = std::min(text_.find('\n', end_ + 1), text_.size());
  } while (goes_on(end_));
  end_ = text_.find_last_not_of(blanks, end_ - 1) + 1;
  return true;
}

std::size_t Cursor::position() {
  while (at_ < end_ && blanks.find(text_[at_]) != std::string_view::npos) ++at_;
  return at_;
}

bool Cursor::sees(std::string_view token) {
  const std::size_t start = position();
  const std::string_view rest = std::string_view(text_).substr(start, end_ - start);
  return starts_name(token[0]) ? starts_with_word(rest, token) : rest.starts_with(token);
}

bool Cursor::sees_name() { return !at_end() && starts_name(text_[at_]); }

bool Cursor::take(std::string_view token) {
  if (!sees(token)) return false;
  at_ += token.size();
  return true;
}

void Cursor::expect(std::string_view token) {
  if (!take(token)) fail(fmt::format("\"{}\"", token));
}

void Cursor::fail(std::string_view expected) {
  const std::size_t start = position();
  const std::size_t length = std::min(text_.find_first_of(blanks, start), end_) - start;
  throw InputError(place(start, length),
                   at_end() ? "this line ends too early"
                            : fmt::format("unexpected \"{}\"", file_->text.substr(start, length)),
                   fmt::format("Expected {}.", expected));
}

Name Cursor::name() {
  if (!sees_name()) fail("a name");
  const std::size_t start = at_;
  while (at_ < end_ && continues_name(text_[at_])) ++at_;
  return {text_.substr(start, at_ - start), place(start, at_ - start)};
}

void Cursor::relocate(Expression& expression, std::size_t start, int column) const {
  expression.where = place(start + expression.where.column - column, expression.where.length);
  for (Expression& operand : expression.operands) relocate(operand, start, column);
}

Expression Cursor::expression() {
  if (at_end()) fail("a value");
  const std::size_t start = at_;
  const std::string_view rest = std::string_view(text_).substr(start, end_ - start);
  const SourceLocation where = place(start, rest.size());
  std::size_t length = 0;
  Expression result = parse_leading_expression(rest, where, length);
  require_few_brackets(rest.substr(0, length), where);
  if (rest.find('\n') < length) relocate(result, start, where.column);
  at_ += length;
  return result;
}

Condition Cursor::condition() {
  const std::size_t start = position();
  Expression parsed = expression();
  if (sees("=")) fail("\"==\" to compare two values");
  return {std::move(parsed), text_from(start)};
}

std::string Cursor::text_from(std::size_t start) const {
  std::string text;
  for (const char c : trim(std::string_view(text_).substr(start, at_ - start))) {
    if (blanks.find(c) == std::string_view::npos) {
      text += c;
    } else if (!text.empty() && text.back() != ' ') {
      text += ' ';
    }
  }
  return text;
}

SourceLocation Cursor::place(std::size_t start, std::size_t length) const {
  const auto next_line = std::upper_bound(line_starts_.begin(), line_starts_.end(), start);
  return {file_, static_cast<int>(next_line - line_starts_.begin()),
          static_cast<int>(start - *(next_line - 1)) + 1, static_cast<int>(length)};
}

}  // namespace curie::behavior::syntax
