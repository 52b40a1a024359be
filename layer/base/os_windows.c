#include "base/os.h"

#include <direct.h>
#include <errno.h>

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

_Static_assert(sizeof(SRWLOCK) == sizeof(os_native_mutex), "os.h holds an SRWLOCK as one pointer");

void os_mutex_init(struct os_mutex *mutex)
{
    InitializeSRWLock((SRWLOCK *)&mutex->native);
}

void os_mutex_finish(struct os_mutex *mutex)
{
    (void)mutex;
}

void os_mutex_lock(struct os_mutex *mutex)
{
    AcquireSRWLockExclusive((SRWLOCK *)&mutex->native);
}

void os_mutex_unlock(struct os_mutex *mutex)
{
    ReleaseSRWLockExclusive((SRWLOCK *)&mutex->native);
}

void os_rwlock_init(struct os_rwlock *lock)
{
    InitializeSRWLock((SRWLOCK *)&lock->native);
}

void os_rwlock_finish(struct os_rwlock *lock)
{
    (void)lock;
}

void os_rwlock_lock_read(struct os_rwlock *lock)
{
    AcquireSRWLockShared((SRWLOCK *)&lock->native);
}

void os_rwlock_unlock_read(struct os_rwlock *lock)
{
    ReleaseSRWLockShared((SRWLOCK *)&lock->native);
}

void os_rwlock_lock_write(struct os_rwlock *lock)
{
    AcquireSRWLockExclusive((SRWLOCK *)&lock->native);
}

void os_rwlock_unlock_write(struct os_rwlock *lock)
{
    ReleaseSRWLockExclusive((SRWLOCK *)&lock->native);
}

size_t os_copy_readable(void *to, const void *from, size_t size)
{
    size_t copied = 0;
    while (copied < size) {
        const char *start = (const char *)from + copied;
        size_t length = os_size_within_page(start, size - copied);
        if (!ReadProcessMemory(GetCurrentProcess(), start, (char *)to + copied, length, NULL))
            break;
        copied += length;
    }
    return copied;
}

/* Text that is not UTF-8 comes from a settings file saved in the system's code page. */
static bool widen(const char *text, WCHAR wide[OS_PATH_SIZE])
{
    if (MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, text, -1, wide, OS_PATH_SIZE) > 0 ||
        MultiByteToWideChar(CP_ACP, 0, text, -1, wide, OS_PATH_SIZE) > 0)
        return true;
    errno = ENAMETOOLONG;
    return false;
}

static bool narrow(const WCHAR *wide, char *text, size_t capacity)
{
    return WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, (int)capacity, NULL, NULL) > 0;
}

bool os_find_library(os_function function, char path[OS_PATH_SIZE])
{
    HMODULE library;
    WCHAR wide[OS_PATH_SIZE];
    return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                              (const WCHAR *)(uintptr_t)function, &library) &&
           GetModuleFileNameW(library, wide, OS_PATH_SIZE) && narrow(wide, path, OS_PATH_SIZE);
}

/* Not getenv: each C runtime in the process has its own copy of the environment, and it may be stale. */
bool os_environment_get(const char *name, char *value, size_t capacity)
{
    WCHAR wide_name[OS_PATH_SIZE];
    WCHAR wide_value[OS_PATH_SIZE];
    if (!widen(name, wide_name))
        return false;
    DWORD length = GetEnvironmentVariableW(wide_name, wide_value, OS_PATH_SIZE);
    return length > 0 && length < OS_PATH_SIZE && narrow(wide_value, value, capacity);
}

enum os_path_kind os_path_get_kind(const char *path)
{
    WCHAR wide[OS_PATH_SIZE];
    DWORD attributes = widen(path, wide) ? GetFileAttributesW(wide) : INVALID_FILE_ATTRIBUTES;
    if (attributes == INVALID_FILE_ATTRIBUTES)
        return OS_PATH_MISSING;
    return (attributes & FILE_ATTRIBUTE_DIRECTORY) ? OS_PATH_DIRECTORY : OS_PATH_FILE;
}

static bool process_is_elevated(void)
{
    HANDLE token;
    TOKEN_ELEVATION elevation = {0};
    DWORD size;
    if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token))
        return false;
    GetTokenInformation(token, TokenElevation, &elevation, sizeof(elevation), &size);
    CloseHandle(token);
    return elevation.TokenIsElevated != 0;
}

/* vkconfig registers a file as a value whose name is the path and whose data is a DWORD of 0. */
static bool find_registered_settings(HKEY hive, char path[OS_PATH_SIZE])
{
    HKEY key;
    if (RegOpenKeyExW(hive, L"Software\\Khronos\\Vulkan\\Settings", 0, KEY_READ, &key) != ERROR_SUCCESS)
        return false;

    bool found = false;
    LSTATUS status = ERROR_SUCCESS;
    for (DWORD i = 0; !found && (status == ERROR_SUCCESS || status == ERROR_MORE_DATA); i++) {
        WCHAR name[OS_PATH_SIZE];
        DWORD name_size = OS_PATH_SIZE;
        DWORD type;
        DWORD disabled;
        DWORD data_size = sizeof(disabled);
        status = RegEnumValueW(key, i, name, &name_size, NULL, &type, (BYTE *)&disabled, &data_size);
        found = status == ERROR_SUCCESS && type == REG_DWORD && !disabled && narrow(name, path, OS_PATH_SIZE) &&
                os_path_get_kind(path) == OS_PATH_FILE;
    }
    RegCloseKey(key);
    return found;
}

bool os_find_vkconfig_settings(char path[OS_PATH_SIZE])
{
    return find_registered_settings(HKEY_LOCAL_MACHINE, path) ||
           (!process_is_elevated() && find_registered_settings(HKEY_CURRENT_USER, path));
}

bool os_find_user_cache(char path[OS_PATH_SIZE])
{
    return os_environment_get("LOCALAPPDATA", path, OS_PATH_SIZE);
}

FILE *os_file_open(const char *path)
{
    WCHAR wide[OS_PATH_SIZE];
    return widen(path, wide) ? _wfopen(wide, L"rb") : NULL;
}

FILE *os_file_create(const char *path)
{
    WCHAR wide[OS_PATH_SIZE];
    return widen(path, wide) ? _wfopen(wide, L"wb") : NULL;
}

FILE *os_file_open_shared(const char *path)
{
    WCHAR wide[OS_PATH_SIZE];
    /* Only appending creates a file without emptying one that is there. */
    FILE *file = widen(path, wide) ? _wfopen(wide, L"ab") : NULL;
    file = file && fclose(file) == 0 ? _wfopen(wide, L"r+bN") : NULL;
    if (file)
        (void)setvbuf(file, NULL, _IONBF, 0);
    return file;
}

bool os_directory_create(const char *path)
{
    WCHAR wide[OS_PATH_SIZE];
    return widen(path, wide) && (_wmkdir(wide) == 0 || os_path_get_kind(path) == OS_PATH_DIRECTORY);
}

void os_print(const char *text)
{
    (void)fputs(text, stderr);
    (void)fflush(stderr);
    OutputDebugStringA(text);
}
