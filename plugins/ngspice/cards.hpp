// The flat cards that curie hands over: one to a line, in lower case, with plain numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace curie::ngspice {

using Words = std::vector<std::string>;

Words split(std::string_view text, std::string_view separators);
Words lines_of(std::string_view text);
Words words_of(std::string_view card);
std::optional<double> number_in(const std::string& word);

// ngspice finds its keywords after a dot too, as in the node x1.ac. So it gets names whose dots are spelt
// out. That of a command, and the one after an element's letter, stay.
std::string with_dots_spelt(std::string_view card);
std::string with_dots_restored(std::string text);

// Throws unless the card is a plain element, model or setting. ngspice takes some other lines, comments among
// them, as commands or as names of files.
void require_harmless(std::string_view card);

}  // namespace curie::ngspice
