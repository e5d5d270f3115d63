#include "system/processes.hpp"

#include <sstream>

#include "system/environment.hpp"
#include "system/windows/win32.hpp"

namespace mcsim::sys {
namespace {

using Variables = std::map<std::string, std::string>;

/// As a C program splits it again: backslashes are doubled only before a quote.
std::wstring command_line(const Command& command) {
  std::string line;
  for (const std::string& word : command) {
    line += line.empty() ? "\"" : " \"";
    std::size_t backslashes = 0;
    for (const char c : word) {
      if (c == '"') line.append(backslashes + 1, '\\');
      backslashes = c == '\\' ? backslashes + 1 : 0;
      line += c;
    }
    line.append(backslashes, '\\') += '"';
  }
  return widened(line);
}

struct IgnoringCase {
  bool operator()(const std::wstring& a, const std::wstring& b) const {
    return CompareStringOrdinal(a.c_str(), -1, b.c_str(), -1, TRUE) == CSTR_LESS_THAN;
  }
};

/// Sorted entries NAME=value that each end with a zero.
std::wstring environment_with(const Variables& variables) {
  std::map<std::wstring, std::wstring, IgnoringCase> values;
  for (const auto& [name, value] : variables) values[widened(name)] = widened(value);
  wchar_t* const inherited = GetEnvironmentStringsW();
  for (std::wstring_view entry = inherited; !entry.empty();
       entry = entry.data() + entry.size() + 1) {
    // A drive's current folder has a name that begins with "=".
    if (const std::size_t sign = entry.find(L'=', 1); sign != entry.npos)
      values.emplace(entry.substr(0, sign), entry.substr(sign + 1));
  }
  FreeEnvironmentStringsW(inherited);
  std::wstring block;
  for (const auto& [name, value] : values) block.append(name + L'=').append(value) += L'\0';
  return block;
}

/// How a process is started. It has no input, and inherits only the handles that are passed.
class Launch {
 public:
  explicit Launch(bool is_silent) {
    const OwnedHandle nowhere =
        checked(CreateFileW(L"NUL", GENERIC_READ | GENERIC_WRITE,
                            FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr, OPEN_EXISTING, 0, nullptr),
                "NUL");
    const auto outlet = [&](DWORD which) {
      HANDLE own = GetStdHandle(which);
      const bool works = own != nullptr && GetFileType(own) != FILE_TYPE_UNKNOWN;
      return pass(works && !is_silent ? own : nowhere.get());
    };
    STARTUPINFOW& streams = startup_.StartupInfo;
    streams.cb = sizeof(startup_);
    streams.dwFlags = STARTF_USESTDHANDLES;
    streams.hStdInput = pass(nowhere.get());
    streams.hStdOutput = outlet(STD_OUTPUT_HANDLE);
    streams.hStdError = outlet(STD_ERROR_HANDLE);
  }

  /// Returns the handle that the process will have.
  HANDLE pass(HANDLE handle) {
    HANDLE copy = nullptr;
    if (!DuplicateHandle(GetCurrentProcess(), handle, GetCurrentProcess(), &copy, 0, TRUE,
                         DUPLICATE_SAME_ACCESS))
      throw_last_error("a handle");
    return passed_.emplace_back(copy).get();
  }

  /// In the job, which ends it and its children when the job's last handle is closed.
  OwnedHandle start(const Command& command, const Variables& variables, const wchar_t* folder,
                    HANDLE job) {
    std::vector<HANDLE> handles;
    for (const OwnedHandle& handle : passed_) handles.push_back(handle.get());
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
    std::vector<char> attributes(size);
    auto* list = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(attributes.data());
    InitializeProcThreadAttributeList(list, 1, 0, &size);
    UpdateProcThreadAttribute(list, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, handles.data(),
                              handles.size() * sizeof(HANDLE), nullptr, nullptr);
    startup_.lpAttributeList = list;
    const DWORD flags = EXTENDED_STARTUPINFO_PRESENT | CREATE_UNICODE_ENVIRONMENT |
                        CREATE_SUSPENDED | CREATE_NEW_PROCESS_GROUP |
                        (GetConsoleCP() == 0 ? CREATE_NO_WINDOW : 0);
    PROCESS_INFORMATION started{};
    const bool runs =
        CreateProcessW(nullptr, command_line(command).data(), nullptr, nullptr, TRUE, flags,
                       environment_with(variables).data(), folder, &startup_.StartupInfo, &started);
    const DWORD error = GetLastError();
    DeleteProcThreadAttributeList(list);
    if (!runs) throw std::system_error(static_cast<int>(error), std::system_category(), command[0]);
    const OwnedHandle thread(started.hThread);
    AssignProcessToJobObject(job, started.hProcess);
    ResumeThread(thread.get());
    return OwnedHandle(started.hProcess);
  }

 private:
  STARTUPINFOEXW startup_{};
  std::vector<OwnedHandle> passed_;
};

OwnedHandle killing_job() {
  OwnedHandle job = checked(CreateJobObjectW(nullptr, nullptr), "a job object");
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags =
      JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
  SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &limits, sizeof(limits));
  return job;
}

DWORD wait_for(HANDLE process) {
  WaitForSingleObject(process, INFINITE);
  DWORD status = 1;
  GetExitCodeProcess(process, &status);
  return status;
}

}  // namespace

std::optional<Path> find_program(const std::string& name) {
  std::istringstream folders(environment_variable("PATH").value_or(""));
  for (std::string folder; std::getline(folders, folder, ';');) {
    std::erase(folder, '"');
    const auto file = Path(folder) / (name + ".exe");
    if (std::error_code error; is_regular_file(file, error)) return absolute(file);
  }
  return std::nullopt;
}

bool run_silently(const Command& command, const Path& folder) {
  try {
    const OwnedHandle job = killing_job();
    return wait_for(Launch(true).start(command, {}, absolute(folder).c_str(), job.get()).get()) ==
           0;
  } catch (const std::system_error&) {
    return false;
  }
}

struct ChildProcess::Running {
  OwnedHandle job = killing_job();
  OwnedHandle process;
};

ChildProcess::ChildProcess(const Command& command, const Variables& variables, Connection its_end)
    : running_(std::make_unique<Running>()) {
  Launch launch(false);
  HANDLE connection = launch.pass(reinterpret_cast<HANDLE>(its_end.handle()));
  Variables all = variables;
  all[kConnectionVariable] = std::to_string(reinterpret_cast<Connection::Handle>(connection));
  running_->process = launch.start(command, all, nullptr, running_->job.get());
}

ChildProcess::~ChildProcess() {
  if (running_) end();
}

bool ChildProcess::is_alive() const {
  return WaitForSingleObject(running_->process.get(), 0) == WAIT_TIMEOUT;
}

std::string ChildProcess::end() {
  const std::unique_ptr<Running> running = std::move(running_);
  TerminateJobObject(running->job.get(), 1);
  TerminateProcess(running->process.get(), 1);  // in case the job would not take it
  return "status " + std::to_string(wait_for(running->process.get()));
}

}  // namespace mcsim::sys
