/* Stands for <iconv.h> in the packages' copy of ReadStat. mcsim asks ReadStat for a file's own
   bytes and decodes them itself, so no converter is ever opened. */
#ifndef MCSIM_NO_ICONV_H
#define MCSIM_NO_ICONV_H

typedef void* iconv_t;
#define iconv_open(to, from) ((iconv_t)-1)
#define iconv(converter, from, from_left, to, to_left) ((size_t)-1)
#define iconv_close(converter) ((void)0)

#endif
