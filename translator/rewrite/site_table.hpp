// The sites and inspectors of a file, which stand apart from the user's text.
#pragma once

#include <string>
#include <vector>

#include "analysis/program.hpp"

namespace svs::translator {

// How the user's code refers to a site.
struct SiteUse {
  std::string site;
  std::vector<std::string> variables;  // the expressions whose addresses its inspectors get
};

class SiteTable {
 public:
  SiteUse add(const analysis::Descriptor& descriptor);

  // `headers` are those of svs/detail that the file's constructs need.
  [[nodiscard]] std::string prologue(const std::set<std::string>& headers) const;
  [[nodiscard]] std::string epilogue() const;

 private:
  void add_site(const std::string& name, const analysis::Descriptor& descriptor,
                const analysis::Code& code, std::vector<std::string>& variables);
  std::string add_function(const std::string& name, const char* signature, const std::string& body,
                           std::vector<std::string>& variables);

  unsigned count_ = 0;
  std::string definitions_;
  std::vector<std::string> globals_;
};

}  // namespace svs::translator
