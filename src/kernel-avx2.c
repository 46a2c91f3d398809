#include "kernel.h"

#ifdef HAVE_WIDE_KERNELS
#define WIDTH 4
#define TARGET __attribute__((target("avx2,fma")))
#define KERNEL_NAME kernel_avx2
#include "kernel-body.h"
#endif
