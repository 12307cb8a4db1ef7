/* NutsFor.exe: starts the private Python in the folder "python" beside it.

   A copy of it, in a site's folder say, uses the install that was started last. If the window is its own, it keeps
   that open after any failure, even one in which Python never starts. After a success, nutsfor_cli/window.py does. */

#include <stdio.h>
#include <wchar.h>
#include <windows.h>

#define LONGEST 32768 /* characters in a path or a command line */
#define PYTHON L"\\python\\python.exe"
#define KEY L"Software\\NutsFor"

static wchar_t here[LONGEST], home[LONGEST], joined[2 * LONGEST], command[3 * LONGEST];

static BOOL holds(const wchar_t *folder, const wchar_t *name) {
    wcscat(wcscpy(joined, folder), name);
    return GetFileAttributesW(joined) != INVALID_FILE_ATTRIBUTES;
}

/* Whether a person sees a window that will vanish with us. A shell or a script would share it, or hide it. */
static BOOL window_is_ours(void) {
    DWORD processes[2], mode;
    STARTUPINFOW start;
    GetStartupInfoW(&start);
    BOOL hidden = !GetConsoleWindow() || (start.dwFlags & STARTF_USESHOWWINDOW && start.wShowWindow == SW_HIDE);
    return !hidden && GetConsoleProcessList(processes, 2) == 1 && !GetEnvironmentVariableW(L"NUTSFOR_NO_WAIT", NULL, 0)
           && GetConsoleMode(GetStdHandle(STD_INPUT_HANDLE), &mode)
           && GetConsoleMode(GetStdHandle(STD_OUTPUT_HANDLE), &mode);
}

static BOOL find_home(void) {
    DWORD size = sizeof home;
    if (holds(here, PYTHON) && holds(here, L"\\python\\Lib\\site-packages\\nutsfor_cli")) {
        wcscpy(home, here);
        RegSetKeyValueW(HKEY_CURRENT_USER, KEY, L"Home", REG_SZ, home, (wcslen(home) + 1) * sizeof *home);
        return TRUE;
    }
    return RegGetValueW(HKEY_CURRENT_USER, KEY, L"Home", RRF_RT_REG_SZ, NULL, home, &size) == ERROR_SUCCESS
           && holds(home, PYTHON);
}

/* All that follows the program's name, exactly as it was typed. */
static const wchar_t *arguments(void) {
    const wchar_t *at = GetCommandLineW();
    for (BOOL quoted = FALSE; *at && (quoted || (*at != L' ' && *at != L'\t')); at++)
        quoted ^= *at == L'"';
    return at;
}

static BOOL WINAPI leave_to_python(DWORD event) {
    return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT;
}

/* Settings meant for another Python, such as PYTHONPYCACHEPREFIX, would hide our bytecode or machine code. */
static void forget_other_pythons(void) {
    wchar_t *all = GetEnvironmentStringsW();
    for (wchar_t *at = all; *at; at += wcslen(at) + 1)
        if (!_wcsnicmp(at, L"PYTHON", 6) || !_wcsnicmp(at, L"NUMBA_", 6)) {
            lstrcpynW(joined, at, wcscspn(at, L"=") + 1);
            SetEnvironmentVariableW(joined, NULL);
        }
    FreeEnvironmentStringsW(all);
}

static DWORD run_python(BOOL own_window) {
    forget_other_pythons();
    SetEnvironmentVariableW(L"NUMBA_CPU_NAME", L"generic"); /* the machine code that we ship suits any processor */
    SetEnvironmentVariableW(L"NUTSFOR_LAUNCHER", own_window ? L"window" : L"script");
    SetConsoleCtrlHandler(leave_to_python, TRUE);

    wcscat(wcscat(wcscpy(command, L"\""), home), PYTHON L"\" -m nutsfor_cli.main");
    wcscat(command, arguments());
    STARTUPINFOW start = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES};
    start.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
    start.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
    start.hStdError = GetStdHandle(STD_ERROR_HANDLE);
    PROCESS_INFORMATION python;
    if (!CreateProcessW(NULL, command, NULL, NULL, TRUE, CREATE_SUSPENDED, NULL, NULL, &start, &python)) {
        fprintf(stderr, "Error: python\\python.exe would not start (Windows error %lu). Unzip NutsFor-windows.zip again,\n"
                        "in a folder from which you may run programs.\n", GetLastError());
        return 1;
    }
    /* Python ends if we are killed. A browser that it opens does not. */
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
    HANDLE job = CreateJobObjectW(NULL, NULL);
    SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    AssignProcessToJobObject(job, python.hProcess);
    ResumeThread(python.hThread);

    DWORD code = 1;
    WaitForSingleObject(python.hProcess, INFINITE);
    GetExitCodeProcess(python.hProcess, &code);
    if (code > 255)
        fprintf(stderr, "Error: NutsFor ended abruptly (Windows code 0x%08lX).\n", code);
    return code;
}

int wmain(int count, wchar_t **words) {
    (void)words;
    BOOL own_window = window_is_ours();
    DWORD code = 1;
    GetModuleFileNameW(NULL, here, LONGEST);
    *wcsrchr(here, L'\\') = 0;
    if (own_window && count == 1 && !holds(L".", L"\\Input data") && holds(here, L"\\Input data"))
        SetCurrentDirectoryW(here); /* a search result or "Run as" starts us in a folder of Windows' own */

    if (find_home())
        code = run_python(own_window);
    else
        fputs("Error: NutsFor.exe cannot find its \"python\" folder.\n"
              "Unzip the whole of NutsFor-windows.zip (right-click it, then Extract All), and double-click the\n"
              "NutsFor.exe there once. After that, a copy of NutsFor.exe works in any folder.\n", stderr);

    if (own_window && code != 0) {
        FlushConsoleInputBuffer(GetStdHandle(STD_INPUT_HANDLE));
        fflush(stderr);
        fputs("Press Return to Close", stdout);
        fflush(stdout);
        getchar();
    }
    return code;
}
