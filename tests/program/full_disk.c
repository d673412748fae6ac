// Preloaded, it fills the disk at write number $FULL_AT_WRITE to the files whose names hold $FULL_AT_NAME.
// Half of that write is stored. From then on no file below $FULL_FOLDER can grow.
#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int writes = 0;
static int is_full = 0;

ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
  char link[64];
  char path[PATH_MAX] = {0};
  struct stat file;
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  const char* folder = getenv("FULL_FOLDER");
  if (readlink(link, path, sizeof path - 1) > 0 && strncmp(path, folder, strlen(folder)) == 0 &&
      fstat(descriptor, &file) == 0 && offset + (off_t)count > file.st_size) {
    if (is_full && offset >= file.st_size) {
      errno = ENOSPC;
      return -1;
    }
    if (is_full) {
      count = file.st_size - offset;
    } else if (strstr(path, getenv("FULL_AT_NAME")) && ++writes == atoi(getenv("FULL_AT_WRITE"))) {
      is_full = 1;
      count = (count + 1) / 2;
    }
  }
  return syscall(SYS_pwrite64, descriptor, bytes, count, offset);
}
