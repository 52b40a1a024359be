#include "system.h"

#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

PFN_vkGetInstanceProcAddr system_open_vulkan(void)
{
    HMODULE library = LoadLibraryW(L"vulkan-1.dll");
    return library ? (PFN_vkGetInstanceProcAddr)(void (*)(void))GetProcAddress(library, "vkGetInstanceProcAddr") : NULL;
}

bool system_get_executable(char path[SYSTEM_PATH_SIZE])
{
    DWORD length = GetModuleFileNameA(NULL, path, SYSTEM_PATH_SIZE);
    return length > 0 && length < SYSTEM_PATH_SIZE;
}

bool system_set_variable(const char *name, const char *value)
{
    return _putenv_s(name, value) == 0;
}

void system_get_name(char *name, size_t capacity)
{
    bool wine = GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "wine_get_version") != NULL;
    (void)snprintf(name, capacity, "Windows%s", wine ? " under Wine" : "");
}

double system_get_seconds(void)
{
    LARGE_INTEGER now, frequency;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&frequency);
    return (double)now.QuadPart / (double)frequency.QuadPart;
}

bool system_error_is_terminal(void)
{
    return _isatty(_fileno(stderr));
}

bool child_start(struct child *child, int (*run)(int, char **), char **arguments)
{
    (void)run;
    wchar_t executable[SYSTEM_PATH_SIZE], line[512] = {0};
    size_t length = 0;
    for (; *arguments && length + strlen(*arguments) + 2 < ARRAYSIZE(line); arguments++) {
        for (const char *letter = *arguments; *letter; letter++)
            line[length++] = (wchar_t)*letter;
        line[length++] = L' ';
    }

    HANDLE reading, writing;
    SECURITY_ATTRIBUTES inherited = {sizeof(inherited), NULL, TRUE};
    if (!GetModuleFileNameW(NULL, executable, SYSTEM_PATH_SIZE) || !CreatePipe(&reading, &writing, &inherited, 0))
        return false;
    SetHandleInformation(reading, HANDLE_FLAG_INHERIT, 0);
    STARTUPINFOW startup = {
        .cb = sizeof(startup), .dwFlags = STARTF_USESTDHANDLES, .hStdOutput = writing, .hStdError = writing};
    PROCESS_INFORMATION created;
    bool started = CreateProcessW(executable, line, NULL, NULL, TRUE, CREATE_NO_WINDOW, NULL, NULL, &startup, &created);
    CloseHandle(writing);
    CloseHandle(started ? created.hThread : reading);
    if (started)
        *child = (struct child){.process = (intptr_t)created.hProcess, .pipe = (intptr_t)reading};
    return started;
}

static LONG WINAPI child_end(EXCEPTION_POINTERS *exception)
{
    TerminateProcess(GetCurrentProcess(), exception->ExceptionRecord->ExceptionCode);
    return EXCEPTION_EXECUTE_HANDLER;
}

void child_crash_quietly(void)
{
    SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
    SetUnhandledExceptionFilter(child_end);
}

/* An anonymous pipe cannot be waited for. */
int child_read(const struct child *child, char *bytes, int capacity, int seconds)
{
    double deadline = system_get_seconds() + seconds;
    bool ended = false;
    DWORD count = 0;
    while (PeekNamedPipe((HANDLE)child->pipe, NULL, 0, NULL, &count, NULL) && count == 0 && !ended) {
        if (system_get_seconds() >= deadline)
            return CHILD_SILENT;
        ended = WaitForSingleObject((HANDLE)child->process, 10) == WAIT_OBJECT_0;
    }
    return count && ReadFile((HANDLE)child->pipe, bytes, (DWORD)capacity, &count, NULL) ? (int)count : CHILD_ENDED;
}

bool child_finish(const struct child *child, int seconds, char *ending, size_t capacity)
{
    HANDLE process = (HANDLE)child->process;
    DWORD status = EXIT_FAILURE;
    if (WaitForSingleObject(process, 1000 * (DWORD)seconds) == WAIT_OBJECT_0) {
        GetExitCodeProcess(process, &status);
        (void)snprintf(ending, capacity, "exit status 0x%lx", status);
    } else {
        TerminateProcess(process, EXIT_FAILURE);
        (void)snprintf(ending, capacity, "it did not exit");
    }
    CloseHandle(process);
    CloseHandle((HANDLE)child->pipe);
    return status == 0;
}
