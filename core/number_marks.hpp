// Points and commas in the numbers of a table, as spreadsheets of any country write them.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "core/diagnostics.hpp"

namespace curie {

// "1.000" may be one or a thousand. Numbers such as "1,5", "0.250" and "1.000.000" can be read in one way
// only, and so show which mark the column, or else the file, has for decimals. So note all cells first.
// Spaces and apostrophes between groups of three digits are thousands marks in any file.
class NumberMarks {
 public:
  explicit NumberMarks(char separator) : separator_(separator) {}  // of the cells

  void note(std::size_t column, std::string_view cell);

  // With a decimal point and no thousands marks; a cell that is no number stays as it is. If no number shows
  // the way, the decimal mark is the one that goes with the separator, and the other is an InputError.
  std::string plain(std::size_t column, std::string_view cell, const SourceLocation& where);

  static bool is_number(std::string_view cell);  // in either way, with any scale or unit after it

 private:
  // A number that shows each mark to be the decimal one; empty if there is none.
  struct Witnesses {
    std::string point;
    std::string comma;
  };

  char decimal_mark(std::size_t column, std::string_view cell, char mark, const SourceLocation& where);

  char separator_;
  Witnesses of_file_;
  std::map<std::size_t, Witnesses> of_column_;
  bool has_warned_ = false;
};

// A line that starts with #, unless with a spreadsheet's error in place of a number, such as #DIV/0! or #N/A.
bool is_table_comment(std::string_view line);

}  // namespace curie
