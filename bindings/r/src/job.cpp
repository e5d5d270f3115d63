// A Job for R, and what its worker processes need. R/request.R waits for the job, so that no frame
// of C++ lies beneath a user's function.

#include "convert.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include <cpp11/declarations.hpp>
#include <cstring>
#include <mcsim/design.hpp>

#include "sim/embedding/channel.hpp"

namespace mcsim {
namespace {

/// One line of the console, which is wiped at the end.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() {
    if (width_ > 0) REprintf("\r%*s\r", width_, "");
  }

  void show(const std::string& text) {
    width_ = std::max(width_, static_cast<int>(text.size()));
    if (width_ > 0) REprintf("\r%-*s", width_, text.c_str());
  }

 private:
  int width_ = 0;
};

struct RunningJob {
  RunningJob(SEXP request, SEXP arrays)
      : job(json_of(request, Missing::refused), views_of(arrays)) {}

  Job job;
  ProgressLine line;
};

RunningJob& running(SEXP job) {
  return *static_cast<RunningJob*>(R_ExternalPtrAddr(job));
}

Json reply_json(SEXP reply, SEXP arrays) {
  Json json = json_of(reply, Missing::allowed);
  Json& all = json["arrays"] = Json::array();
  for (const HostArray& array : views_of(arrays)) all.push_back(array_json(array));
  return json;
}

/// The caller keeps the arrays until it has ended the job. If the request is at fault, it gets the
/// reply in place of a job.
SEXP start_job(SEXP request, SEXP arrays) {
  BEGIN_CPP11
  try {
    return cpp11::external_pointer<RunningJob>(new RunningJob(request, arrays));
  } catch (const InputError& error) {
    return to_r({{"error", error.what()}, {"cause", "input"}});
  }
  END_CPP11
}

SEXP wait_for_job(SEXP job, SEXP seconds, SEXP shows_progress) {
  BEGIN_CPP11
  auto& [work, line] = running(job);
  if (work.wait(cpp11::as_cpp<double>(seconds))) return Rf_ScalarLogical(TRUE);
  cpp11::check_user_interrupt();
  if (cpp11::as_cpp<bool>(shows_progress)) line.show(work.progress());
  return Rf_ScalarLogical(FALSE);
  END_CPP11
}

SEXP reply_of_job(SEXP job) {
  BEGIN_CPP11
  return to_r(running(job).job.reply());
  END_CPP11
}

SEXP end_job(SEXP job) {
  BEGIN_CPP11
  cpp11::external_pointer<RunningJob>(job).reset();
  return R_NilValue;
  END_CPP11
}

SEXP take_call(SEXP job) {
  BEGIN_CPP11
  return to_r(running(job).job.calls().take());
  END_CPP11
}

SEXP answer_call(SEXP job, SEXP id, SEXP reply, SEXP arrays) {
  BEGIN_CPP11
  running(job).job.calls().answer(cpp11::as_cpp<std::int64_t>(id), reply_json(reply, arrays));
  return R_NilValue;
  END_CPP11
}

SEXP worker_receive() {
  BEGIN_CPP11
  return to_r(Channel::of_worker().receive().value_or(Json()));
  END_CPP11
}

SEXP worker_send(SEXP reply, SEXP arrays) {
  BEGIN_CPP11
  Json json = reply_json(reply, arrays);
  Channel::of_worker().send(json);
  return R_NilValue;
  END_CPP11
}

/// Sets R's default generators from the seed in this place, from 0, which is four numbers of 32
/// bits. set.seed() would take longer, and use the kinds that the session has chosen.
SEXP seed_generator(SEXP seeds, SEXP place) {
  constexpr int kDefaultKinds = 10403;
  constexpr int kWords = 624;
  const double* seed = REAL(seeds) + R_xlen_t{4} * Rf_asInteger(place);
  const auto half = [seed](int k) {
    return static_cast<std::uint64_t>(seed[k]) << 32U | static_cast<std::uint64_t>(seed[k + 1]);
  };
  std::array<std::uint64_t, kWords / 2> words{};
  std::ranges::generate(words, Stream({half(0), half(2)}, 0, 0));
  SEXP state = PROTECT(Rf_allocVector(INTSXP, 2 + kWords));
  INTEGER(state)[0] = kDefaultKinds;
  INTEGER(state)[1] = kWords;  // All are used up, so that the first draw mixes them.
  std::memcpy(INTEGER(state) + 2, words.data(), sizeof(words));
  Rf_defineVar(R_SeedsSymbol, state, R_GlobalEnv);
  UNPROTECT(1);
  return R_NilValue;
}

/// Whether it is a plain list of one estimate, one se and perhaps one df, in that order. That is
/// the commonest result, and needs no converting.
SEXP are_single_numbers(SEXP result) {
  constexpr std::array<std::string_view, 3> kNames{"estimate", "se", "df"};
  const R_xlen_t size = Rf_xlength(result);
  bool holds = TYPEOF(result) == VECSXP && Rf_isObject(result) == FALSE && size >= 2 && size <= 3;
  SEXP names = holds ? Rf_getAttrib(result, R_NamesSymbol) : R_NilValue;
  holds = TYPEOF(names) == STRSXP;
  for (R_xlen_t k = 0; holds && k < size; ++k) {
    SEXP value = VECTOR_ELT(result, k);
    holds = CHAR(STRING_ELT(names, k)) == kNames.at(k) && TYPEOF(value) == REALSXP &&
            Rf_xlength(value) == 1 && Rf_isObject(value) == FALSE;
    SEXP name = holds ? Rf_getAttrib(value, R_NamesSymbol) : R_NilValue;
    holds = holds && (Rf_isNull(name) == TRUE || *CHAR(STRING_ELT(name, 0)) != '\0');
  }
  return Rf_ScalarLogical(holds ? TRUE : FALSE);
}

template <class... Arguments>
R_CallMethodDef routine(const char* name, SEXP (*function)(Arguments...)) {
  return {name, reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(function)),
          sizeof...(Arguments)};
}

}  // namespace
}  // namespace mcsim

extern "C" attribute_visible void R_init_mcsim(DllInfo* library) {
  using namespace mcsim;
  static const std::array kRoutines{routine("start_job", start_job),
                                    routine("wait_for_job", wait_for_job),
                                    routine("reply_of_job", reply_of_job),
                                    routine("end_job", end_job),
                                    routine("take_call", take_call),
                                    routine("answer_call", answer_call),
                                    routine("worker_receive", worker_receive),
                                    routine("worker_send", worker_send),
                                    routine("seed_generator", seed_generator),
                                    routine("are_single_numbers", are_single_numbers),
                                    R_CallMethodDef{}};
  R_registerRoutines(library, nullptr, kRoutines.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
