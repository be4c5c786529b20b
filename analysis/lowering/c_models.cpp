#include "analysis/lowering/c_models.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Module.h>

#include "analysis/effects/primitives.hpp"

namespace svs::analysis {
namespace {

// A model is a letter for each parameter:
//   .  a value            s  a C string, read       r w  bytes read or written, as many as the
//   n  a count            W  bytes written, how          product of the counts
//   F  a FILE                many is not known      4 8 G  so many bytes written (G: 16), or null
//   p  a printf format    g  a scanf format
// and then any of:
//   !  uses hidden state  =  returns its first argument   >  returns a pointer into it, or null
//   +  returns new memory ^  may throw                    T  throws       X  ends the process
//   I  returns a pointer to memory that is not tracked    C  starts a handler
struct Model {
  const char* names;
  const char* parameters;
  const char* traits;
};

constexpr Model models[] = {
    {"strlen atoi atol atoll atof", "s", ""},
    {"strnlen", "rn", ""},
    {"strcmp strcasecmp strcoll strspn strcspn", "ss", ""},
    {"strncmp strncasecmp", "rrn", ""},
    {"strchr strrchr", "s.", ">"},
    {"strstr strpbrk", "ss", ">"},
    {"memchr memrchr", "r.n", ">"},
    {"memcpy memmove strncpy __memcpy_chk __memmove_chk", "wrn", "="},
    {"memset __memset_chk", "w.n", "="},
    {"strcpy strcat", "Ws", "="},
    {"strtol strtoll strtoul strtoull strtod strtof strtold __isoc23_strtol __isoc23_strtoll "
     "__isoc23_strtoul __isoc23_strtoull",
     "s8", ""},
    {"frexp frexpf frexpl", ".4", ""},
    {"modff", ".4", ""},
    {"modf", ".8", ""},
    {"sincos", ".88", ""},
    {"sincosf", ".44", ""},
    {"rand_r", "4", ""},
    {"snprintf", "wnp", ""},
    {"__snprintf_chk", "wn..p", ""},
    {"sprintf", "Wp", ""},
    {"sscanf __isoc99_sscanf __isoc23_sscanf", "sg", ""},
    {"printf", "p", "!"},
    {"__printf_chk", ".p", "!"},
    {"fprintf", "Fp", "!"},
    {"__fprintf_chk", "F.p", "!"},
    {"puts perror fputs", "s", "!"},
    {"fwrite", "rnnF", "!"},
    {"fread", "wnnF", "!"},
    {"fopen", "ss", "!"},
    {"putchar putc fputc getchar getc fgetc fflush fclose feof ferror rand srand random srandom "
     "drand48 lrand48 srand48 clock _ZNSt6chrono3_V212steady_clock3nowEv "
     "_ZNSt6chrono3_V212system_clock3nowEv",
     "", "!"},
    {"time", "8", "!"},
    {"clock_gettime", ".G", "!"},
    {"gettimeofday", "G", "!"},
    {"nanosleep", ".G", ""},
    {"usleep sleep sched_yield", "", ""},
    {"__errno_location", "", "I"},
    {"malloc calloc aligned_alloc __cxa_allocate_exception _ZnwmRKSt9nothrow_t _ZnamRKSt9nothrow_t",
     "", "+"},
    {"_Znwm _Znam _ZnwmSt11align_val_t _ZnamSt11align_val_t", "", "+^"},
    {"realloc", "W", "+"},
    {"free _ZdlPv _ZdaPv _ZdlPvSt11align_val_t _ZdaPvSt11align_val_t", "W", ""},
    {"_ZdlPvm _ZdaPvm _ZdlPvmSt11align_val_t _ZdaPvmSt11align_val_t", "wn", ""},
    {"__cxa_throw __cxa_rethrow __cxa_bad_cast __cxa_bad_typeid __cxa_throw_bad_array_new_length",
     "", "T"},
    {"__cxa_begin_catch", "", "IC"},
    {"__cxa_get_exception_ptr", "", "I"},
    {"__cxa_end_catch __cxa_free_exception __cxa_atexit __cxa_guard_release __cxa_guard_abort", "",
     ""},
    {"abort __assert_fail __clang_call_terminate _ZSt9terminatev "
     "_ZSt21__glibcxx_assert_failPKciS0_S0_",
     "", "X"},
    {"_ZSt11_Hash_bytesPKvmm", "rn", ""},
    {"_ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm "
     "_ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm",
     "G", ""},
};

// With and without the suffixes f and l. `errno` is not tracked.
constexpr const char* pure_functions =
    "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 "
    "expm1 "
    "fabs fdim floor fma fmax fmin fmod hypot ilogb j0 j1 ldexp llrint llround log log10 log1p "
    "log2 "
    "logb lrint lround nearbyint nextafter pow remainder rint round scalbn sin sinh sqrt tan tanh "
    "tgamma lgamma trunc y0 y1 cabs carg cexp clog cpow csqrt csin ccos ctan __mulsc3 __muldc3 "
    "__divsc3 "
    "__divdc3 abs labs llabs div ldiv lldiv isalnum isalpha isdigit islower isprint ispunct "
    "isspace "
    "isupper isxdigit tolower toupper";

const llvm::StringMap<const Model*>& table() {
  static const llvm::StringMap<const Model*> names = [] {
    llvm::StringMap<const Model*> all;
    for (const Model& model : models) {
      for (const llvm::StringRef name : llvm::split(model.names, ' ')) all[name] = &model;
    }
    for (const llvm::StringRef name : llvm::split(pure_functions, ' ')) {
      for (const char* suffix : {"", "f", "l"}) all.try_emplace((name + suffix).str(), nullptr);
    }
    return all;
  }();
  return names;
}

// The letter that stands for each argument of a format, or nothing if it cannot be told.
std::optional<std::string> format_letters(const llvm::Value* format, bool scans) {
  llvm::StringRef text;
  if (!llvm::getConstantStringInfo(format, text)) return {};
  std::string letters;
  while (text.contains('%')) {
    text = text.split('%').second;
    const llvm::StringRef options = text.take_while(
        [](char each) { return llvm::StringRef("-+ #'0123456789.*hljztL").contains(each); });
    const char conversion = text.size() > options.size() ? text[options.size()] : '$';
    text = text.drop_front(std::min(text.size(), options.size() + 1));
    // A string with a precision need not be terminated.
    if (conversion == '$' || conversion == 'n' || (conversion == 's' && options.contains('l')))
      return {};
    if (conversion == '%' || (scans && options.contains('*'))) continue;
    letters.append(options.count('*'), '.');
    letters += scans ? 'W' : conversion != 's' ? '.' : options.contains('.') ? 'R' : 's';
  }
  return letters;
}

// A handler of a pointer is given the pointer itself, and not the exception that holds it.
bool catches_pointer(const llvm::CallBase& start) {
  return llvm::any_of(*start.getFunction(), [](const llvm::BasicBlock& block) {
    const llvm::LandingPadInst* pad = block.getLandingPadInst();
    return pad != nullptr && llvm::any_of(pad->operand_values(), [](const llvm::Value* type) {
             return type->getName().starts_with("_ZTIP");
           });
  });
}

bool apply(llvm::CallBase& call, const Model& model) {
  std::string letters = model.parameters;
  if (letters.size() > call.arg_size()) return false;
  if (letters.ends_with('p') || letters.ends_with('g')) {
    const auto rest = format_letters(call.getArgOperand(letters.size() - 1), letters.back() == 'g');
    if (!rest || letters.size() + rest->size() > call.arg_size()) return false;
    letters += *rest;
  }
  for (const auto [index, letter] : llvm::enumerate(letters)) {
    if (letter != '.' && (letter == 'n') != call.getArgOperand(index)->getType()->isIntegerTy())
      return false;
  }

  llvm::IRBuilder<> builder(&call);
  llvm::Value* count = nullptr;
  for (const auto [index, letter] : llvm::enumerate(letters)) {
    llvm::Value* argument = call.getArgOperand(index);
    if (letter == 'n') count = count ? builder.CreateMul(count, argument) : argument;
  }
  for (const auto [index, letter] : llvm::enumerate(letters)) {
    llvm::Value* argument = call.getArgOperand(index);
    if (letter == 's') emit(builder, Primitive::CString, nullptr, {argument});
    if (letter == 'r' || letter == 'R')
      emit_access(builder, argument, letter == 'r' ? count : nullptr, Mode::Read);
    if (letter == 'w' || letter == 'W')
      emit_access(builder, argument, letter == 'w' ? count : nullptr, Mode::Write);
    if (letter == '4' || letter == '8' || letter == 'G') {
      emit_access(builder, argument, builder.getInt64(letter == 'G' ? 16 : letter - '0'),
                  Mode::Write);
    }
  }
  emit_keep(builder, llvm::SmallVector<llvm::Value*>(call.args()));

  const llvm::StringRef traits = model.traits;
  if (traits.contains('!')) emit_hidden(builder, Mode::Write);
  if (traits.contains('X')) emit(builder, Primitive::Stop, nullptr, {});
  if (traits.contains('C')) emit(builder, Primitive::Catch, nullptr, {});
  llvm::Value* result = nullptr;
  if (traits.contains('=')) {
    result = call.getArgOperand(0);
  } else if (traits.contains('>')) {
    result = builder.CreatePtrAdd(call.getArgOperand(0), emit_any(builder, builder.getInt64Ty()));
  } else if (traits.contains('+')) {
    result = emit(builder, Primitive::Fresh, call.getType(), {});
    // What realloc carries over may be pointers.
    if (letters == "W") emit_access(builder, result, nullptr, Mode::Write);
  } else if (traits.contains('I') && !(traits.contains('C') && catches_pointer(call))) {
    result = emit(builder, Primitive::Inside, call.getType(), {}, detail::with_pointers);
  } else {
    result = emit_any(builder, call.getType());
  }
  if (traits.contains('T') || traits.contains('^')) {
    replace_by_throw(call, traits.contains('T') ? Primitive::Throw : Primitive::MayThrow, result);
  } else {
    replace_call(call, result);
  }
  return true;
}

}  // namespace

bool apply_c_model(llvm::CallBase& call, llvm::Function& callee) {
  const llvm::StringRef name = callee.getName();
  const bool is_users = !callee.isDeclarationForLinker() && !name.starts_with("__");
  if (is_users) return false;
  if (name.starts_with("_ZSt") && name.contains("__throw_")) return apply(call, {"", "", "T"});
  if ((name == "memcmp" || name == "bcmp") && call.arg_size() == 3) {
    llvm::IRBuilder<> builder(&call);
    replace_call(call, emit(builder, Primitive::Compare, call.getType(),
                            llvm::SmallVector<llvm::Value*>(call.args())));
    return true;
  }
  // It is declared `const`, which holds on one thread only.
  if (name == "pthread_self") {
    llvm::IRBuilder<> builder(&call);
    emit_unknown(builder, {Problem::Unsupported, "the identity of its thread"});
    replace_call(call, emit_any(builder, call.getType()));
    return true;
  }
  // It sets a global variable, which matters only to a program that looks at that.
  if (name.starts_with("lgamma") && callee.getParent()->getNamedGlobal("signgam")) return false;
  const auto found = table().find(name);
  if (found == table().end()) return false;
  if (found->second != nullptr) return apply(call, *found->second);
  if (llvm::any_of(call.args(),
                   [](const llvm::Value* each) { return each->getType()->isPointerTy(); }))
    return false;
  if (!callee.isDeclaration()) callee.deleteBody();
  callee.setDoesNotAccessMemory();
  callee.setDoesNotThrow();
  callee.setWillReturn();
  call.setDoesNotAccessMemory();
  return false;
}

}  // namespace svs::analysis
